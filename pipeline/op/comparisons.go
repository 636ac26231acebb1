package op

import (
	"github.com/quadrille-rdf/quadrille/translate/optimize"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// maxCompared is the most values that a comparison is sent with: each is a branch for the server to test.
const maxCompared = 8

// withComparisons returns the scan with a filter that also holds its subscription's comparisons, whose values are
// known by the time that its own are.
func (j *job) withComparisons(scan *plan.Scan) (_ *plan.Scan, possible bool) {
	scan = plan.Copy(scan)
	for _, comparison := range scan.Bind.Comparisons {
		published := j.channel(comparison.Channel)
		values := published.rows(1)
		if published.overflowed || values.Rows > maxCompared {
			continue
		}
		terms := make([]rdf.Term, values.Rows)
		for row := range terms {
			terms[row] = values.Columns[0].Term(row)
		}
		if scan.Where, possible = optimize.Compared(scan, comparison, terms); !possible {
			return nil, false
		}
	}
	return scan, true
}
