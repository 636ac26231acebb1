package taxref

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/bench/dataset"
)

// CollectionName is the collection that the mappings read.
const CollectionName = "taxrefv9"

// Documents returns the size of the collection.
func (d *Data) Documents() int { return len(d.names) }

// Collection returns the documents, in the order of their codes. All their fields are strings.
func (d *Data) Collection() dataset.Collection {
	fields := []string{
		"codeTaxon", "codeReference", "codeParent", "rang", "libelleNom", "libelleAuteur", "nomVernaculaire", "habitat",
	}
	for _, territory := range territories {
		fields = append(fields, territory.field)
	}
	return dataset.Collection{Name: CollectionName, Fields: fields, Indexes: fields[:3:3], Documents: d.documents}
}

func (d *Data) documents(yield func(bson.D) bool) {
	byCode := slices.Clone(d.names)
	slices.SortFunc(byCode, func(a, b name) int { return cmp.Compare(a.code, b.code) })
	words := wordMaker{rand.New(rand.NewPCG(d.seed, 1))}
	for _, name := range byCode {
		if !yield(d.document(name, words)) {
			return
		}
	}
}

func (d *Data) document(n name, words wordMaker) bson.D {
	document := make(bson.D, 0, 10)
	add := func(key, value string) { document = append(document, bson.E{Key: key, Value: value}) }
	add("codeTaxon", strconv.Itoa(int(n.code)))
	add("codeReference", strconv.Itoa(int(d.names[n.taxon].code)))
	if n.parent >= 0 {
		add("codeParent", strconv.Itoa(int(d.names[n.parent].code)))
	}
	add("rang", ranks[n.rank].code)
	add("libelleNom", words.scientific())
	add("libelleAuteur", words.authority())
	if n.vernacular {
		add("nomVernaculaire", words.vernacular())
	}
	if n.habitat > 0 {
		add("habitat", strconv.Itoa(int(n.habitat)))
	}
	for t, status := range n.statuses {
		if status != 0 {
			add(territories[t].field, string(rune(status)))
		}
	}
	return document
}

// wordMaker invents names. Some have accents or quotes, which a writer must handle.
type wordMaker struct{ random *rand.Rand }

var (
	syllables = strings.Fields("an ba car del e fa gly hy i lo mi nor o phi ra sal ta ul ve xan cus pte chlo di")
	endings   = strings.Fields("us a um is ensis ia ella on a")
	authors   = strings.Fields("Linnaeus Lamarck Cuvier Müller Fabricius Lacépède Gray d'Orbigny Kützing Boott Say Fries")
	epithets  = strings.Fields(`commun doré côtier nain géant tacheté rayé austral "royal"`)
)

func (w wordMaker) pick(words []string) string { return words[w.random.IntN(len(words))] }

func (w wordMaker) word() string {
	word := ""
	for range 3 + w.random.IntN(3) {
		word += w.pick(syllables)
	}
	return word + w.pick(endings)
}

func (w wordMaker) capitalized() string {
	word := w.word()
	return strings.ToUpper(word[:1]) + word[1:]
}

func (w wordMaker) scientific() string { return w.capitalized() + " " + w.word() }

func (w wordMaker) vernacular() string { return w.capitalized() + " " + w.pick(epithets) }

func (w wordMaker) authority() string {
	return w.pick(authors) + ", " + strconv.Itoa(1753+w.random.IntN(262))
}
