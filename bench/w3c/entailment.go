package w3c

import (
	"slices"
	"testing"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

const sd = "http://www.w3.org/ns/sparql-service-description#"

// EntailmentCase is a case whose data holds its own axioms.
type EntailmentCase struct {
	Case
	// Regimes and Profiles are those under which the answer is expected, such as "RDFS" or "OWL-Direct", and "QL".
	Regimes, Profiles []string
}

// EntailmentCases returns the cases of the SPARQL 1.1 entailment regimes. Of those for RIF it reads only the names.
func EntailmentCases(t testing.TB) (cases []EntailmentCase) {
	t.Helper()
	s := openSuite(t, sparqlSite)
	for _, e := range s.entries("sparql11/entailment") {
		action := e.one(mf + "action")
		c := EntailmentCase{Case: Case{Name: e.name}, Regimes: action.one(sd + "entailmentRegime").names(), Profiles: action.one(sd + "EntailmentProfile").names()}
		if !slices.Contains(c.Regimes, "RIF") {
			c.Case = s.evaluationCase(e)
		}
		cases = append(cases, c)
	}
	return cases
}

// names returns the local name of an IRI, or those of a list's members.
func (r resource) names() (names []string) {
	if r.Kind == rdf.IRI {
		return []string{r.localName()}
	}
	for ; r.Kind == rdf.Blank; r = r.one(rdf.Rest) {
		names = append(names, r.one(rdf.First).localName())
	}
	return names
}
