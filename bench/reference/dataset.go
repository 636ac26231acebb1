package reference

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// graph is a set of triples. Its lists keep the order of addition, so that every run gives the same answer.
type graph struct {
	triples                          []rdf.Quad
	has                              map[rdf.Quad]bool
	bySubject, byPredicate, byObject map[rdf.Term][]rdf.Quad
	// nodes are the subjects and objects.
	nodes []rdf.Term
}

func newGraph() *graph {
	return &graph{
		has:       map[rdf.Quad]bool{},
		bySubject: map[rdf.Term][]rdf.Quad{}, byPredicate: map[rdf.Term][]rdf.Quad{}, byObject: map[rdf.Term][]rdf.Quad{},
	}
}

// add reports whether the quad's triple is new.
func (g *graph) add(triple rdf.Quad) bool {
	if triple.Graph = (rdf.Term{}); g.has[triple] {
		return false
	}
	for _, node := range slices.Compact([]rdf.Term{triple.Subject, triple.Object}) {
		if !g.hasNode(node) {
			g.nodes = append(g.nodes, node)
		}
	}
	g.has[triple], g.triples = true, append(g.triples, triple)
	g.bySubject[triple.Subject] = append(g.bySubject[triple.Subject], triple)
	g.byPredicate[triple.Predicate] = append(g.byPredicate[triple.Predicate], triple)
	g.byObject[triple.Object] = append(g.byObject[triple.Object], triple)
	return true
}

func (g *graph) hasNode(term rdf.Term) bool {
	return g.bySubject[term] != nil || g.byObject[term] != nil
}

// candidates returns a superset of the triples with these terms, where the zero Term is any term.
func (g *graph) candidates(subject, predicate, object rdf.Term) []rdf.Quad {
	shortest := g.triples
	consider := func(term rdf.Term, index map[rdf.Term][]rdf.Quad) {
		if !term.IsZero() && len(index[term]) < len(shortest) {
			shortest = index[term]
		}
	}
	consider(subject, g.bySubject)
	consider(predicate, g.byPredicate)
	consider(object, g.byObject)
	return shortest
}

// dataset has a named graph only if that has a triple.
type dataset struct {
	unnamed *graph
	named   map[rdf.Term]*graph
	names   []rdf.Term
}

func newDataset(quads []rdf.Quad) *dataset {
	d := &dataset{unnamed: newGraph(), named: map[rdf.Term]*graph{}}
	for _, quad := range quads {
		if quad.Graph.IsZero() {
			d.unnamed.add(quad)
			continue
		}
		if d.named[quad.Graph] == nil {
			d.named[quad.Graph], d.names = newGraph(), append(d.names, quad.Graph)
		}
		d.named[quad.Graph].add(quad)
	}
	return d
}

// restrict applies FROM and FROM NAMED.
func (d *dataset) restrict(from, fromNamed []string) *dataset {
	if len(from)+len(fromNamed) == 0 {
		return d
	}
	restricted := newDataset(nil)
	for _, name := range d.names {
		if name.Kind == rdf.IRI && slices.Contains(from, name.Value) {
			for _, triple := range d.named[name].triples {
				restricted.unnamed.add(triple)
			}
		}
		if name.Kind == rdf.IRI && slices.Contains(fromNamed, name.Value) {
			restricted.named[name], restricted.names = d.named[name], append(restricted.names, name)
		}
	}
	return restricted
}
