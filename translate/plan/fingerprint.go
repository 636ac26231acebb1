package plan

import (
	"crypto/sha256"
	"fmt"
	"hash"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// Fingerprint returns a hash of all that decides the rows of a dump's plan before it is optimized, and of which nodes
// its branches share. The names of triples maps, prefixes and places in files are left out.
func Fingerprint(p *Plan) string {
	f := fingerprinter{hash: sha256.New(), numbers: map[Node]int{}}
	fmt.Fprintf(f.hash, "%q %q", p.Base, p.Columns)
	f.add(p.Root)
	return fmt.Sprintf("%x", f.hash.Sum(nil))
}

type fingerprinter struct {
	hash    hash.Hash
	numbers map[Node]int
}

func (f fingerprinter) add(node Node) {
	if number, seen := f.numbers[node]; seen {
		fmt.Fprintf(f.hash, "(%d)", number)
		return
	}
	f.numbers[node] = len(f.numbers)
	fmt.Fprintf(f.hash, "(%T ", node)
	f.addDetails(node)
	for _, input := range Inputs(node) {
		f.add(input)
	}
	fmt.Fprint(f.hash, ")")
}

func (f fingerprinter) addDetails(node Node) {
	switch n := node.(type) {
	case *Scan:
		if fmt.Fprintf(f.hash, "%q %q", n.Records.Documents, n.Records.PushDowns); n.Records.Iterator != nil {
			fmt.Fprintf(f.hash, "%q", n.Records.Iterator)
		}
	case *Match:
		fmt.Fprintf(f.hash, "%q", []byte(n.Source.Filter.Document()))
		for _, binding := range n.Bindings {
			fmt.Fprintf(f.hash, "%q=%q", binding.Var, binding.Form.Name)
		}
		for _, need := range n.Needs {
			fmt.Fprintf(f.hash, "%q:%q", need.Form.Name, need.Term)
		}
	case *Tuples:
		fmt.Fprintf(f.hash, "%q %q %q", []byte(n.Source.Filter.Document()), n.Form.Name, n.Vars)
	case *Values:
		fmt.Fprintf(f.hash, "%q %q", n.Vars, n.Rows)
	case *Project:
		fmt.Fprintf(f.hash, "%q", n.Vars)
	case *Filter:
		fmt.Fprintf(f.hash, "%q", sparql.FormatExpr(n.Condition, rdf.Term.String))
	case *Extend:
		fmt.Fprintf(f.hash, "%q %q", n.Var, sparql.FormatExpr(n.Expr, rdf.Term.String))
	case *Gather:
		fmt.Fprintf(f.hash, "%q %d %q %q", n.Link.ID, n.Link.Type, []Var{n.Owner, n.Position, n.Member}, n.Out)
	}
}
