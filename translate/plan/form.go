package plan

import (
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/jsonpath"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// Form is what is known of a term map's terms before any is built. It can be compared and inverted.
//
// The template "http://ex.org/{$.a}-{$.b}.html" has the Shape {IRI, "http://ex.org/", ".html"} and two Holes,
// the first of which is followed by "-". A reference is a template of one hole.
type Form struct {
	// Map is nil for a form that only describes terms, such as that of an expression's result.
	Map *mapping.TermMap
	// Owner is the subject map, if Map gives collections, whose labels depend on it.
	Owner *mapping.TermMap
	// Name is the same for forms that give the same terms.
	Name string
	// Shape has the kind None if the form may give any term.
	Shape rdf.Shape
	// Constant forms give the one term whose value is Shape.Prefix.
	Constant bool
	// Natural literals take their datatype and lexical form from the value's BSON type.
	Natural bool
	// AnyDatatype literals may have any datatype and language.
	AnyDatatype bool
	// Holes are empty for a constant and for a compound map, which cannot be inverted.
	Holes    []Hole
	Encoding rdf.Encoding
	// Validate is true if a value may make the IRI invalid.
	Validate bool
	// Resolve is true if the IRI may lack a scheme, and then gets Map.Base. The holes then make the whole IRI,
	// from Lead on, and Shape has no prefix or suffix.
	Resolve bool
	Lead    string

	outcomes []*Form
	segments []segment
}

// Hole is a reference in a template, and the encoded text between it and the next one.
type Hole struct {
	Reference *mapping.Reference
	// Field is what FieldOf gives.
	Field string
	SHA1  bool
	After string
}

// Any is the form of which nothing is known.
var Any = &Form{Name: "any term"}

// CollectionNode is the form of list cells and containers.
var CollectionNode = &Form{Name: "collection", Shape: rdf.Shape{Kind: rdf.Blank, Prefix: rdf.CollectionLabelPrefix}}

// GeneralForm returns the form of all terms of a shape.
func GeneralForm(shape rdf.Shape) *Form {
	return &Form{Name: shape.Term([]byte("…")).String(), Shape: shape}
}

// ConstantForm returns the form of one term.
func ConstantForm(term rdf.Term) *Form {
	form := namelessForm(term)
	form.Name = term.String()
	return &form
}

func namelessForm(term rdf.Term) Form {
	form := Form{Shape: term.GeneralShape(), Constant: true}
	form.Shape.Prefix = term.Value
	return form
}

// MayGive is Overlaps for the form of one term.
func (f *Form) MayGive(term rdf.Term) bool {
	if f.outcomes != nil {
		return slices.ContainsFunc(f.outcomes, func(outcome *Form) bool { return outcome.MayGive(term) })
	}
	// A mapping has many templates, and this rules out nearly all.
	if f.Shape.Kind != rdf.None && (f.Shape.Kind != term.Kind || !strings.HasPrefix(term.Value, f.Shape.Prefix)) {
		return false
	}
	constant := namelessForm(term)
	return f.overlapsPlainly(&constant)
}

// NewForm analyses a term map of the triples map whose subject map is owner.
func NewForm(m, owner *mapping.TermMap) *Form {
	if m.Compound() {
		return compoundForm(m, owner)
	}
	if !m.Constant.IsZero() {
		return ConstantForm(m.Constant)
	}
	form := &Form{Map: m, Name: m.String()}
	texts := form.readTemplate()
	switch m.Type {
	case mapping.IRI:
		texts = form.analyseIRI(texts)
	case mapping.BlankNode:
		form.Shape.Kind, form.Encoding = rdf.Blank, rdf.LabelSafe
		for i, text := range texts {
			texts[i] = rdf.LabelSafe.Encode(text)
		}
		texts[0] = rdf.ValueLabelPrefix + texts[0]
	default:
		form.analyseLiteral()
	}
	form.placeTexts(texts)
	return form
}

// readTemplate fills Holes, and returns the constant texts around them: one more than there are holes.
func (f *Form) readTemplate() []string {
	parts := f.Map.Template
	if f.Map.Reference != nil {
		parts = []mapping.TemplatePart{{Reference: f.Map.Reference}}
	}
	texts := []string{""}
	for _, part := range parts {
		if part.Reference == nil {
			texts[len(texts)-1] += part.Text
			continue
		}
		f.Holes = append(f.Holes, Hole{Reference: part.Reference, Field: FieldOf(part.Reference), SHA1: part.SHA1})
		texts = append(texts, "")
	}
	return texts
}

func (f *Form) placeTexts(texts []string) {
	for i := range f.Holes {
		f.Holes[i].After = texts[i+1]
	}
	if f.Resolve {
		f.Lead = texts[0]
		return
	}
	f.Shape.Prefix = texts[0]
	if last := len(f.Holes) - 1; last >= 0 {
		f.Shape.Suffix, f.Holes[last].After = f.Holes[last].After, ""
	} else {
		f.Constant = !f.Validate
	}
}

func (f *Form) analyseLiteral() {
	m := f.Map
	f.Shape = rdf.Shape{Kind: rdf.Literal, Datatype: m.Datatype, Language: m.Language}
	switch {
	case m.Language != "":
		f.Shape.Datatype = rdf.LangString
	case m.Datatype == "":
		f.Shape.Datatype = rdf.XSDString
		f.Natural = m.Reference != nil && !m.Plain
	}
}

func (f *Form) analyseIRI(texts []string) []string {
	f.Shape.Kind = rdf.IRI
	if f.Map.Reference == nil {
		f.Encoding = f.Map.Encoding
	}
	encoded := f.Encoding != rdf.Verbatim
	if !rdf.HasScheme(texts[0]) && f.Map.Base != "" {
		// An encoded value has no colon, so without one in the template the IRI is always relative.
		if f.Resolve = !encoded || strings.Contains(strings.Join(texts, ""), ":"); !f.Resolve {
			texts[0] = f.Map.Base + texts[0]
		}
	}
	f.Validate = f.Resolve || !encoded || !alwaysValid(texts)
	if encoded && !f.Resolve {
		f.segments = splitSegments(texts)
	}
	return texts
}

// alwaysValid reports whether any encoded values between the texts make a valid IRI. They do if all holes lie
// past the authority, where no empty value can open one, and none completes a percent-escape.
func alwaysValid(texts []string) bool {
	_, rest, _ := strings.Cut(texts[0], ":")
	pastAuthority := rest != "" && rest != "/"
	if authority, found := strings.CutPrefix(rest, "//"); found {
		pastAuthority = strings.ContainsAny(authority, "/?#")
	} else if rest == "" {
		pastAuthority = !strings.Contains(strings.Join(texts[1:], ""), "/")
	}
	return pastAuthority && rdf.HasScheme(texts[0]) && rdf.ValidIRI(strings.Join(texts, "x"))
}

func compoundForm(m, owner *mapping.TermMap) *Form {
	form := &Form{Map: m, Name: m.String()}
	leaf := m
	for leaf.Nested != nil && !leaf.Type.IsCollection() {
		leaf = leaf.Nested
	}
	switch leaf.Type {
	case mapping.IRI:
		form.Shape.Kind = rdf.IRI
	case mapping.BlankNode:
		form.Shape.Kind = rdf.Blank
	case mapping.Literal:
		form.Shape.Kind, form.AnyDatatype = rdf.Literal, true
	default:
		form.Owner, form.Name = owner, form.Name+" of "+owner.String()
		form.outcomes = []*Form{CollectionNode, ConstantForm(rdf.NewIRI(rdf.Nil))}
	}
	return form
}

// FieldOf identifies a reference: by its dotted path if it is a plain chain of field names, as an index
// would name it, and otherwise by its canonical text.
func FieldOf(reference *mapping.Reference) string {
	var names []string
	for _, segment := range reference.Path.Segments {
		selector := segment.Selectors[0]
		if segment.Descendant || len(segment.Selectors) > 1 || selector.Kind != jsonpath.Name || !PlainName(selector.Name) {
			return reference.String()
		}
		names = append(names, selector.Name)
	}
	if len(names) == 0 || len(reference.Embedded) > 0 {
		return reference.String()
	}
	return strings.Join(names, ".")
}

// Term returns the term of a constant form.
func (f *Form) Term() rdf.Term { return f.Shape.Term(nil) }

// Outcomes returns forms that together cover the terms more closely than f's own shape does.
func (f *Form) Outcomes() []*Form {
	if f.outcomes != nil {
		return f.outcomes
	}
	return []*Form{f}
}

// Compound reports whether the map is evaluated record by record.
func (f *Form) Compound() bool { return f.Map != nil && f.Map.Compound() }

// Singular reports whether the form gives at most one term for a record.
func (f *Form) Singular() bool {
	for _, hole := range f.Holes {
		if !hole.Reference.Singular() {
			return false
		}
	}
	return !f.Compound()
}
