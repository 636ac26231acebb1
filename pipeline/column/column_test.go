package column

import (
	"slices"
	"testing"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

func spell(terms *Terms) (spelled []string) {
	for row := range terms.Len() {
		spelled = append(spelled, terms.Term(row).String())
	}
	return spelled
}

func TestSelectionsCompose(t *testing.T) {
	shapes := NewShapes()
	taxon := shapes.ID(rdf.Shape{Kind: rdf.IRI, Prefix: "urn:taxon:", Suffix: "#it"})
	taken := Integers(shapes, []int64{10, 11, 12}).WithShape(taxon).Take([]int32{2, NoRow, 0}).Take([]int32{2, 1, 0, NoRow, 0})
	if got, want := spell(taken), []string{"<urn:taxon:10#it>", "", "<urn:taxon:12#it>", "", "<urn:taxon:12#it>"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if _, uniform := taken.Uniform(); uniform {
		t.Error("a column with unbound rows claims one shape")
	}
}

func TestAConstantWithGapsIsNoLongerConstant(t *testing.T) {
	taken := Constant(NewShapes(), rdf.NewString("a"), 2).Take([]int32{1, NoRow})
	if got := spell(taken); taken.IsConstant() || !slices.Equal(got, []string{`"a"`, ""}) {
		t.Errorf("got %q, constant: %v", got, taken.IsConstant())
	}
}

func TestEqualSeesThroughSpellings(t *testing.T) {
	shapes := NewShapes()
	templated := Integers(shapes, []int64{1, 2}).WithShape(shapes.ID(rdf.Shape{Kind: rdf.IRI, Prefix: "urn:"}))
	for _, c := range []struct {
		other *Terms
		want  bool
	}{
		{Constant(shapes, rdf.NewIRI("urn:1"), 1), true},
		{FromTerms(shapes, []rdf.Term{rdf.NewIRI("urn:1")}), true},
		{FromTerms(shapes, []rdf.Term{rdf.NewIRI("urn:2")}), false},
		{FromTerms(shapes, []rdf.Term{rdf.NewString("urn:1")}), false},
		{Repeat(shapes, Unbound, 1), false},
	} {
		if got := Equal(templated, 0, c.other, 0); got != c.want {
			t.Errorf("<urn:1> = %v is %v", c.other.Term(0), got)
		}
	}
}
