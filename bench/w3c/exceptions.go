package w3c

import "testing"

// Exceptions lists, by Case.Name, the evaluation cases whose expected answer a SPARQL 1.1 engine must not give,
// each with the reason.
var Exceptions = map[string]string{
	"sparql11/cast/cast-decimal": `it expects the pattern's ?v to be "1.0"^^xsd:double where the data has 1E0, ` +
		"but a pattern binds the term of the graph, as the other cast cases expect",
}

// Judge fails the test unless the outcome of a case is as it should be. The outcome is the error of parsing,
// of evaluation or of Check. It has to be nil, but for a case in Exceptions, for which it must not be.
func (c Case) Judge(t testing.TB, outcome error) {
	t.Helper()
	switch reason, listed := Exceptions[c.Name]; {
	case listed && outcome == nil:
		t.Errorf("%s passes, but is listed as an exception: %s", c.Name, reason)
	case !listed && outcome != nil:
		t.Errorf("%s: %v\n%s", c.Name, outcome, c.QueryText)
	}
}
