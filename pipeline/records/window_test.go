package records

import (
	"slices"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

func TestWindowIsBoundedByRowsAndByText(t *testing.T) {
	for _, test := range []struct {
		name          string
		text          string
		rows, batches int
		want          []int
	}{
		{"short rows", "x", 400, 7, []int{1200, 1200, 400}},
		{"a batch of long rows", strings.Repeat("x", windowBytes/4), 8, 1, []int{4, 4}},
	} {
		var got []int
		window := NewWindow(1000, func(batches []*column.Batch) error {
			got = append(got, CountRows(batches))
			return nil
		})
		terms := column.Constant(column.NewShapes(), rdf.NewString(test.text), test.rows)
		for range test.batches {
			if err := window.Write(&column.Batch{Rows: test.rows, Columns: []*column.Terms{terms}}); err != nil {
				t.Fatal(err)
			}
		}
		if err := window.Flush(); err != nil || !slices.Equal(got, test.want) {
			t.Errorf("%s: got windows of %v and %v, want %v", test.name, got, err, test.want)
		}
	}
}
