package ontology

import (
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// A message shows so many levels of brackets, and so many parts of each.
const shownDepth, shownParts = 2, 4

// Where returns the file and, if it is known, the line.
func (a Axiom) Where() string {
	if a.Line == 0 {
		return a.File
	}
	return a.String()
}

func (r *reader) axiom() Axiom {
	s := r.current
	return Axiom{Place: s.Place, Text: r.show(s.Subject, shownDepth) + " " + r.Name(s.Predicate) + " " + r.show(s.Object, shownDepth)}
}

// show writes a term as Turtle would, with a blank node's description in its place.
func (r *reader) show(term rdf.Term, depth int) string {
	if term.Kind != rdf.Blank {
		return r.Name(term)
	}
	var parts []string
	if members := r.list(term); members != nil && depth >= 0 {
		for _, member := range members[:min(len(members), shownParts+1)] {
			parts = append(parts, r.show(member, depth-1))
		}
		return "( " + abridged(parts, " ") + " )"
	}
	if depth <= 0 {
		return "[…]"
	}
	for _, s := range r.about[term] {
		if s.Predicate != Typing.Property && len(parts) <= shownParts {
			parts = append(parts, r.Name(s.Predicate)+" "+r.show(s.Object, depth-1))
		}
	}
	return "[ " + abridged(parts, " ; ") + " ]"
}

func abridged(parts []string, separator string) string {
	if len(parts) > shownParts {
		parts[shownParts] = "…"
	}
	return strings.Join(parts, separator)
}

// Name writes a term as briefly as the ontology's prefixes allow.
func (o *Ontology) Name(term rdf.Term) string {
	if term == Typing.Property {
		return "a"
	}
	name := term.String()
	for prefix, namespace := range o.prefixes {
		local, found := strings.CutPrefix(term.Value, namespace)
		short := prefix + ":" + local
		if found && term.Kind == rdf.IRI && !strings.ContainsAny(local, "/#") && (len(short) < len(name) || len(short) == len(name) && short < name) {
			name = short
		}
	}
	return name
}
