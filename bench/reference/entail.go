package reference

import (
	"slices"
	"strconv"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// Rule is an axiom as a rule of one premise. Its triples have the variables "?x" and "?y", and a head may have "?new",
// which is a value that exists and has no name.
type Rule struct {
	Premise [3]string
	Heads   [][3]string
}

// unnamedPrefix starts the labels of the values that rules make. The rest tells their depth, by its slashes.
const unnamedPrefix = "unnamed"

// IsUnnamed reports whether a term was made by Chase.
func IsUnnamed(term rdf.Term) bool {
	return term.Kind == rdf.Blank && strings.HasPrefix(term.Value, unnamedPrefix)
}

// Chase applies the rules, within each graph, until nothing new follows. Unnamed values are made down to depth.
// Triples about literals count as premises, and are not in the result.
func Chase(quads []rdf.Quad, rules []Rule, depth int) []rdf.Quad {
	var all []rdf.Quad
	seen := map[rdf.Quad]bool{}
	add := func(q rdf.Quad) {
		if !seen[q] {
			seen[q], all = true, append(all, q)
		}
	}
	for _, q := range quads {
		add(q)
	}
	for i := 0; i < len(all); i++ {
		for number, rule := range rules {
			for _, q := range rule.apply(all[i], number, depth) {
				add(q)
			}
		}
	}
	return slices.DeleteFunc(all, func(q rdf.Quad) bool { return q.Subject.Kind == rdf.Literal })
}

func (r Rule) apply(q rdf.Quad, number, depth int) (heads []rdf.Quad) {
	values := map[string]rdf.Term{}
	for i, term := range []rdf.Term{q.Subject, q.Predicate, q.Object} {
		if name := r.Premise[i]; name[0] == '?' {
			values[name] = term
		} else if term != rdf.NewIRI(name) {
			return nil
		}
	}
	parent, label := values["?x"], unnamedPrefix+strings.ReplaceAll(values["?x"].String()+q.Graph.String(), "/", "|")
	if IsUnnamed(parent) {
		label = parent.Value
	}
	values["?new"] = rdf.NewBlank(label + "/" + strconv.Itoa(number))
	term := func(name string) rdf.Term {
		if name[0] == '?' {
			return values[name]
		}
		return rdf.NewIRI(name)
	}
	for _, head := range r.Heads {
		if slices.Contains(head[:], "?new") && (parent.Kind == rdf.Literal || strings.Count(label, "/") >= depth) {
			return nil
		}
		heads = append(heads, rdf.Quad{Subject: term(head[0]), Predicate: term(head[1]), Object: term(head[2]), Graph: q.Graph})
	}
	return heads
}
