package check

import (
	"fmt"
	"maps"
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/pipeline/compound"
	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/jsonpath"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/syntax"
)

// A probe looks for the reason of its failure in its first records only, and remembers only so many names.
const maxDiagnosed, maxNames = 1000, 1000

// probe finds out whether a reference ever selects a value and, until it does, how far its path gets.
type probe struct {
	reference *mapping.Reference
	place     mapping.Place
	// inner are the probes of a nested term map, whose records are the reference's values with the push-downs.
	inner     probes
	pushDowns []mapping.PushDown

	tried   int64
	matched bool
	// reached is the most segments that selected something. The next fields describe what they selected.
	reached         int
	names           map[string]bool
	arrays, objects bool
}

type probes []*probe

func probesOf(m *mapping.TermMap) (all probes) {
	if m == nil || !m.Constant.IsZero() {
		return nil
	}
	if m.Nested != nil && m.Reference != nil {
		all = probes{{reference: m.Reference, place: m.Place, inner: probesOf(m.Nested), pushDowns: m.PushDowns}}
	} else {
		all = referenceProbes(m.Reference, m.Place)
	}
	for _, part := range m.Template {
		all = append(all, referenceProbes(part.Reference, m.Place)...)
	}
	return slices.Concat(all, probesOf(m.LanguageMap), probesOf(m.DatatypeMap), pushDownProbes(m.PushDowns, m.Place))
}

func referenceProbes(reference *mapping.Reference, place mapping.Place) probes {
	switch {
	case reference == nil:
		return nil
	case len(reference.Embedded) > 0 && reference.Embedded[0].Map != nil:
		return probesOf(reference.Embedded[0].Map)
	default:
		return probes{{reference: reference, place: place}}
	}
}

func pushDownProbes(pushDowns []mapping.PushDown, place mapping.Place) (all probes) {
	for _, pushDown := range pushDowns {
		if pushDown.As != mapping.SelfField {
			all = append(all, referenceProbes(pushDown.Reference, place)...)
		}
	}
	return all
}

func (all probes) try(record document.Value) {
	for _, p := range all {
		p.try(record)
	}
}

func (p *probe) settled() bool {
	return p.matched && !slices.ContainsFunc(p.inner, func(inner *probe) bool { return !inner.settled() })
}

func (p *probe) try(record document.Value) {
	if p.settled() {
		return
	}
	// Data errors are reported where the term maps are evaluated.
	values, _ := compound.Select(nil, p.reference, record)
	p.tried, p.matched = p.tried+1, p.matched || len(values) > 0
	if !p.matched && p.tried <= maxDiagnosed {
		p.diagnose(record)
	}
	for _, value := range values {
		inner, _ := compound.PushDown(value, record, p.pushDowns)
		p.inner.try(inner)
	}
}

// missed returns the probes that were tried in vain.
func (all probes) missed() (missed probes) {
	for _, p := range all {
		if !p.matched && p.tried > 0 {
			missed = append(missed, p)
		}
		missed = append(missed, p.inner.missed()...)
	}
	return missed
}

func (p *probe) diagnose(record document.Value) {
	nodes, reached := []document.Value{record}, 0
	for segments := p.reference.Path.Segments; reached < len(segments); reached++ {
		next := (&jsonpath.Path{Segments: segments[:reached+1]}).Select(nil, record)
		if len(next) == 0 {
			break
		}
		nodes = next
	}
	if reached < p.reached {
		return
	}
	if reached > p.reached || p.names == nil {
		p.reached, p.names, p.arrays, p.objects = reached, map[string]bool{}, false, false
	}
	for _, node := range nodes {
		isObject := node.Type == bson.TypeEmbeddedDocument
		p.arrays, p.objects = p.arrays || node.Type == bson.TypeArray, p.objects || isObject
		for fields := node.Elements(); isObject && len(p.names) < maxNames && fields.Next(); {
			p.names[string(fields.Name)] = true
		}
	}
}

// hint returns what can be added to a message about a probe that missed.
func (p *probe) hint() string {
	segments := p.reference.Path.Segments
	if p.reached == len(segments) {
		return ""
	}
	selector := segments[p.reached].Selectors[0]
	if selector.Kind != jsonpath.Name {
		return ""
	}
	if near, ok := syntax.Nearest(selector.Name, slices.Sorted(maps.Keys(p.names))); ok {
		return fmt.Sprintf(": did you mean %q for %q?", near, selector.Name)
	}
	if p.arrays && !p.objects {
		return fmt.Sprintf(": %q is looked for in an array, so [*] may be missing before it", selector.Name)
	}
	return ""
}
