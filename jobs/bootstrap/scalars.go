package bootstrap

import (
	"regexp"
	"slices"
	"strings"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// So many distinct values of a field are looked for among the keys, if none is longer than this.
const maxProbes, maxKeyLength = 200, 128

// scalars describes the values that become literals or links.
type scalars struct {
	// datatypes are the natural ones. spelled is the datatype that all the values spell, if all are strings.
	datatypes []string
	spelled   string
	// structured is true if some are objects or arrays, and mixed if others are not.
	structured, mixed bool
	// objectIDs and opaque are true if all are ObjectIds, and if all are values that never meet by chance.
	objectIDs, opaque bool
	// probes are the first distinct template forms. There are none unless all values could be keys.
	probes []string
	link   *link
}

var (
	opaqueForm  = regexp.MustCompile(`^[[:xdigit:]-]{24,}$`)
	integerForm = regexp.MustCompile(`^(?:0|-?[1-9]\d{0,17})$`)
	decimalForm = regexp.MustCompile(`^-?(?:0|[1-9]\d{0,17})(?:\.\d+)?$`)
)

func parses(layouts ...string) func(string) bool {
	return func(text string) bool {
		return !strings.Contains(text, ",") && slices.ContainsFunc(layouts, func(layout string) bool {
			_, err := time.Parse(layout, text)
			return err == nil
		})
	}
}

// spellings are tried in order. A number with a leading zero is a code.
var spellings = []struct {
	datatype string
	matches  func(string) bool
}{
	{rdf.XSDInteger, integerForm.MatchString},
	{rdf.XSDDecimal, decimalForm.MatchString},
	{rdf.XSDBoolean, func(text string) bool { return text == "true" || text == "false" }},
	{rdf.XSDDate, parses(time.DateOnly)},
	{rdf.XSDDateTime, func(text string) bool {
		return len(text) >= len(time.DateTime) && text[13] == ':' && parses(time.RFC3339, "2006-01-02T15:04:05")(text)
	}},
}

// formOf returns a value as a template writes it, and "" for one that has no such form.
func formOf(v document.Value) string {
	if v.IsAbsent() {
		return ""
	}
	form, _ := document.AppendForm(nil, v)
	return string(form)
}

func scalarsOf(values []occurrence) *scalars {
	structures := len(ofType(values, bson.TypeArray)) + len(ofType(values, bson.TypeEmbeddedDocument))
	s := &scalars{structured: structures > 0, mixed: 0 < structures && structures < len(values), objectIDs: len(ofType(values, bson.TypeObjectID)) == len(values)}
	for _, v := range values {
		s.datatypes = plan.Merge(s.datatypes, document.NaturalDatatype(v.Value))
	}
	for _, spelling := range spellings {
		if !slices.ContainsFunc(values, func(v occurrence) bool {
			return v.Type != bson.TypeString || !spelling.matches(string(v.StringBytes()))
		}) {
			s.spelled = spelling.datatype
			break
		}
	}
	if !slices.ContainsFunc(values, func(v occurrence) bool { return !mayBeKey(v.Value) }) {
		seen := map[string]bool{"": true}
		for i := 0; i < len(values) && len(s.probes) < maxProbes; i++ {
			if form := formOf(values[i].Value); !seen[form] {
				seen[form], s.probes = true, append(s.probes, form)
			}
		}
		s.opaque = !slices.ContainsFunc(s.probes, func(form string) bool { return !opaqueForm.MatchString(form) })
	}
	return s
}

func mayBeKey(v document.Value) bool {
	if v.Type == bson.TypeString || v.Type == bson.TypeBinary {
		return len(v.Data) <= maxKeyLength
	}
	// The shell stores whole numbers as doubles.
	return v.Type == bson.TypeObjectID || v.Raw().IsNumber() && integerForm.MatchString(formOf(v))
}
