package plan

// Analysis derives facts, and remembers them. It is for one goroutine.
type Analysis struct {
	// Meter may be nil.
	Meter  Meter
	known  map[Node]*Facts
	parent *Analysis
}

// NewAnalysis returns an analysis that knows nothing yet.
func NewAnalysis() *Analysis { return new(Analysis) }

// Child returns an analysis that starts with the facts of a, which may be nil, and must not be used any further but for
// more children.
func (a *Analysis) Child() *Analysis { return &Analysis{parent: a} }

// Of returns a node's facts, which must not be changed.
func (a *Analysis) Of(node Node) *Facts {
	for level := a; level != nil; level = level.parent {
		if facts := level.known[node]; facts != nil {
			a.Spend(0)
			return facts
		}
	}
	facts := a.derive(node)
	a.note(node, facts)
	a.Spend(1 + len(facts.Vars))
	return facts
}

// Inherits reports whether the parent has the node's facts.
func (a *Analysis) Inherits(node Node) bool { return a.parent.known[node] != nil }

// Adopt gives a node the facts of another, for which the caller vouches.
func (a *Analysis) Adopt(node, model Node) { a.note(node, a.Of(model)) }

func (a *Analysis) note(node Node, facts *Facts) {
	if a.known == nil {
		a.known = map[Node]*Facts{}
	}
	a.known[node] = facts
}
