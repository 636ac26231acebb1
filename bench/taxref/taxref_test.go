package taxref

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"go.mongodb.org/mongo-driver/v2/bson"
)

func generate(t *testing.T, scale float64, seed uint64) *Data {
	t.Helper()
	data, err := Generate(scale, seed)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// census counts from the documents alone, without the generator's tables.
type census struct {
	figures        map[string]int
	parents        map[string]string
	ranks, habitat map[string]bool
	bytes          int
}

func takeCensus(t *testing.T, data *Data) census {
	c := census{map[string]int{}, map[string]string{}, map[string]bool{}, map[string]bool{}, 0}
	const idBytes = 17
	for document := range data.Collection().Documents {
		fields := make(map[string]string, len(document))
		for _, field := range document {
			value := field.Value.(string)
			fields[field.Key] = value
			if len(field.Key) <= 4 && field.Key != "rang" {
				c.figures["statuses"]++
				c.figures[field.Key]++
				c.figures["P"] += count(value == "P")
			}
		}
		raw, err := bson.Marshal(document)
		if err != nil {
			t.Fatal(err)
		}
		c.bytes += len(raw) + idBytes
		c.figures["documents"]++
		c.figures["P in spm"] += count(fields["spm"] == "P")
		if code, taxon := fields["codeTaxon"], fields["codeReference"]; code == taxon {
			c.parents[code] = fields["codeParent"]
			c.ranks[fields["rang"]], c.habitat[fields["habitat"]] = true, true
		} else {
			c.figures["synonyms of "+taxon]++
		}
	}
	c.figures["taxa"], c.figures["ranks"], c.figures["habitats"] = len(c.parents), len(c.ranks), len(c.habitat)
	return c
}

func TestScaleOneHasThePapersFigures(t *testing.T) {
	data := generate(t, 1, 1)
	census := takeCensus(t, data)
	for figure, want := range map[string]int{
		"documents": 485_189, "taxa": 227_224, "statuses": 311_489, "P": 260_631, "ranks": 48, "habitats": 8,
		"spm": 4_835, "P in spm": 4_236, "gua": 17_956, "nc": 35_703, "fr": 128_018,
		"synonyms of 95372": 164, "synonyms of 60585": 2,
	} {
		if got := census.figures[figure]; got != want {
			t.Errorf("%s: %d, want %d", figure, got, want)
		}
	}
	if census.bytes < 93e6 || census.bytes > 95e6 {
		t.Errorf("%d bytes of BSON, want about 94 MB", census.bytes)
	}
	if triples := data.Triples(Published); triples < 5_450_000 || triples > 5_550_000 {
		t.Errorf("%d triples, want about 5.5 million", triples)
	}
}

func TestEveryTaxonDescendsFromOneRoot(t *testing.T) {
	for _, scale := range []float64{MinScale, 0.05} {
		census := takeCensus(t, generate(t, scale, 2))
		roots := map[string]bool{}
		for code := range census.parents {
			for depth := 0; census.parents[code] != ""; depth++ {
				if code = census.parents[code]; depth > len(ranks) {
					t.Fatalf("scale %v: taxon %s is in a cycle", scale, code)
				}
			}
			roots[code] = true
		}
		if _, found := census.parents["60587"]; !found || len(roots) != 1 || len(census.ranks) != 48 {
			t.Errorf("scale %v: 60587 found: %v; %d roots; %d ranks", scale, found, len(roots), len(census.ranks))
		}
	}
}

func TestTheSeedDecidesTheData(t *testing.T) {
	documents := func(seed uint64) []bson.D {
		return slices.Collect(generate(t, MinScale, seed).Collection().Documents)
	}
	if !cmp.Equal(documents(1), documents(1)) || cmp.Equal(documents(1), documents(2)) {
		t.Error("want equal data from equal seeds, and only from them")
	}
}

func TestTooSmallAScaleIsRefused(t *testing.T) {
	if _, err := Generate(MinScale/2, 1); err == nil {
		t.Error("no error")
	}
}

func TestMappingHasAsManyTriplesMapsAsThePublishedOne(t *testing.T) {
	if got := strings.Count(Mapping(), "rr:subjectMap"); got != 151 {
		t.Errorf("%d triples maps, want 151", got)
	}
}
