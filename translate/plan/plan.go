package plan

import "github.com/quadrille-rdf/quadrille/translate/rdf"

// Result is what a plan's rows stand for.
type Result uint8

// The kinds of result.
const (
	// Rows are the solutions of a SELECT.
	Rows Result = iota
	// Boolean is true if there is a row. There is at most one.
	Boolean
	// Quads have the columns QuadVars.
	Quads
)

// QuadVars are the columns of a graph. The last is unbound for the default graph.
var QuadVars = []Var{".subject", ".predicate", ".object", ".graph"}

// Plan is a query or a dump, ready to run.
type Plan struct {
	Root    Node
	Columns []Var
	Result  Result
	// Fired names the optimizer rules that changed the plan.
	Fired []string
	// Base resolves the arguments of IRI().
	Base     string
	Prefixes map[string]string
}

// Datatype returns the datatype of a column that holds only literals of one datatype, and otherwise "".
func (p *Plan) Datatype(column int) string {
	datatype := ""
	for _, form := range NewAnalysis().Of(p.Root).Forms[p.Columns[column]] {
		if form.Shape.Kind != rdf.Literal || form.Natural || form.AnyDatatype || datatype != "" && datatype != form.Shape.Datatype {
			return ""
		}
		datatype = form.Shape.Datatype
	}
	return datatype
}

// Ordered reports whether the order of a node's rows is part of its result.
func Ordered(node Node) bool {
	switch node.(type) {
	case *Order:
		return true
	case *Project, *Distinct, *Slice:
		return Ordered(Inputs(node)[0])
	default:
		return false
	}
}
