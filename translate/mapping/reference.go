package mapping

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/jsonpath"
)

var (
	wildcard = jsonpath.Child(jsonpath.Selector{Kind: jsonpath.Wildcard})
	flatten  = jsonpath.Child(jsonpath.Selector{Kind: jsonpath.Flatten})
)

// record describes what references point into: a source's records, or the values that a term map hands to its
// nested map.
type record struct {
	// unknown is set if the source has a fault, so that no reference can be judged.
	unknown bool
	// file is set for the records of a file.
	file *File
	// parent is set for the values of a term map, and outer is what that map reads.
	parent     *TermMap
	outer      *record
	pushDowns  []PushDown
	references []*Reference
}

func (r *record) reference(text string, path *jsonpath.Path, embedded ...EmbeddedStep) *Reference {
	reference := &Reference{Text: text, Path: path, Embedded: embedded}
	r.references = append(r.references, reference)
	return reference
}

// finish returns the push-downs, once all references are known. See SelfField.
func (r *record) finish() []PushDown {
	if len(r.pushDowns) == 0 {
		return nil
	}
	needsSelf := false
	for _, reference := range r.references {
		reference.Path = reference.Path.Rerooted(func(path *jsonpath.Path) *jsonpath.Path {
			if path.StartsWithNames() {
				return path
			}
			needsSelf = true
			return jsonpath.Field(SelfField).Then(path.Segments...)
		})
	}
	if needsSelf {
		return append(r.pushDowns, PushDown{Reference: r.pushDowns[0].Reference, As: SelfField})
	}
	return r.pushDowns
}

func (r *record) pushes(name string) bool {
	return slices.ContainsFunc(r.pushDowns, func(p PushDown) bool { return p.As == name })
}

// lastStep returns the embedded step that gave a nested map's values, or nil.
func (r *record) lastStep() *EmbeddedStep {
	if r.parent.Reference == nil || len(r.parent.Reference.Embedded) == 0 {
		return nil
	}
	return &r.parent.Reference.Embedded[len(r.parent.Reference.Embedded)-1]
}

func wholeRecord(embedded ...EmbeddedStep) *Reference {
	return &Reference{Text: "$", Path: &jsonpath.Path{}, Embedded: embedded}
}

// referenceOf reads an rr:column, or a statement whose object is a reference. It returns nil after a fault.
func (s *scope) referenceOf(st *statement, in *record) *Reference {
	text, ok := s.text(st)
	if !ok {
		return nil
	}
	if st.property.name == "column" {
		return s.resolve(text, []constructor{{"Column", undelimited(text)}}, st.place, in)
	}
	return s.reference(text, st.place, in)
}

func (s *scope) reference(text string, place Place, in *record) *Reference {
	constructors, err := splitMixedPath(text)
	if err != nil {
		s.failf(place, "reference %q: %v", text, err)
		return nil
	}
	return s.resolve(text, constructors, place, in)
}

func (s *scope) resolve(text string, constructors []constructor, place Place, in *record) *Reference {
	if in.unknown {
		return nil
	}
	path, embedded, err := s.start(constructors[0], in)
	for _, c := range constructors[1:] {
		if err == nil {
			embedded, err = s.appendStep(embedded, c)
		}
	}
	if err != nil {
		s.failf(place, "reference: %v", err)
		return nil
	}
	return in.reference(text, path, embedded...)
}

// start reads the first constructor, whose syntax has to suit the record.
func (s *scope) start(c constructor, in *record) (*jsonpath.Path, []EmbeddedStep, error) {
	if strings.TrimSpace(c.expression) == "" || strings.ContainsRune(c.expression, 0) {
		return nil, nil, fmt.Errorf("%q names nothing", c.expression)
	}
	if in.parent != nil {
		return s.startInValue(c, in)
	}
	var path *jsonpath.Path
	var err error
	if in.file != nil && in.file.Format != JSON {
		path, err = fileField(c, in.file)
	} else {
		path, err = s.documentPath(c)
	}
	return path, nil, err
}

func (s *scope) documentPath(c constructor) (path *jsonpath.Path, err error) {
	switch c.name {
	case "Column":
		path = jsonpath.Field(c.expression)
	case "", "JSONPath":
		if name := undelimited(c.expression); name != c.expression && s.readsTable() {
			return jsonpath.Field(name), nil
		}
		path, err = s.paths(c.expression)
	default:
		err = fmt.Errorf("a path into a document cannot start with %s()", c.name)
	}
	if err == nil && s.legacy {
		path = path.Then(flatten)
	}
	return path, err
}

// fileField also adds the column or the XPath to those that are read from the file.
func fileField(c constructor, file *File) (*jsonpath.Path, error) {
	if c.name == "JSONPath" || c.name != "" && (c.name == "XPath") != (file.Format == XML) {
		return nil, fmt.Errorf("a path into a file of format %s cannot start with %s()", file.Format, c.name)
	}
	if file.Format != XML {
		file.Fields = insertSorted(file.Fields, c.expression)
		return jsonpath.Field(c.expression), nil
	}
	expression := strings.TrimSpace(c.expression)
	file.Fields = insertSorted(file.Fields, expression)
	return jsonpath.Field(expression).Then(wildcard), checkXPath(expression)
}

// startInValue reads the first constructor in a nested term map, where the record may be text to parse.
func (s *scope) startInValue(c constructor, in *record) (*jsonpath.Path, []EmbeddedStep, error) {
	if path, err := s.documentPath(c); err == nil && (c.name == "Column" || in.selectsDirectly(c, path)) {
		return path, nil, nil
	}
	step, file := in.lastStep(), in.outer.file
	inXML := step != nil && step.Format == XML
	if c.name == "" {
		switch {
		case inXML:
			c.name = "XPath"
		case step == nil && in.parent.Reference != nil && file != nil && file.Format == XML:
			return nil, nil, errors.New("a nested term map is not supported on the elements of an XML file: write the whole XPath")
		case in.parent.Reference == nil || step != nil && step.Format != JSON || file != nil && file.Format != JSON:
			c.name = "JSONPath"
		default:
			path, err := s.documentPath(c)
			return path, nil, err
		}
	}
	if inXML && c.name == "XPath" {
		step.Markup = true
	}
	embedded, err := s.appendStep(nil, c)
	return &jsonpath.Path{}, embedded, err
}

// selectsDirectly reports whether the path names the value itself or a pushed-down field, which need no parsing.
func (r *record) selectsDirectly(c constructor, path *jsonpath.Path) bool {
	expression := strings.TrimSpace(c.expression)
	return expression == "$" || expression == "@" || path.StartsWithNames() && r.pushes(path.Segments[0].Selectors[0].Name)
}

func (s *scope) appendStep(steps []EmbeddedStep, c constructor) ([]EmbeddedStep, error) {
	format, embeddable := embeddedFormats[c.name]
	step := EmbeddedStep{Format: format, Expression: c.expression}
	var err error
	switch {
	case !embeddable:
		err = fmt.Errorf("%s() can only start a path", c.name)
	case format == JSON:
		step.Path, err = s.paths(c.expression)
	case format == XML:
		err = checkXPath(c.expression)
	case c.expression == "":
		err = fmt.Errorf("%s() needs a column's index or name", c.name)
	}
	return append(steps, step), err
}
