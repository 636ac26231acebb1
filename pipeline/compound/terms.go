package compound

import (
	"bytes"
	"crypto/sha1"
	"encoding/hex"
	"fmt"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// values returns what one of m's references selects, ready to be written as text.
func (e *evaluation) values(m *mapping.TermMap, ref *mapping.Reference, record document.Value) []document.Value {
	selected, err := Select(nil, ref, record)
	e.succeeded(err)
	values := selected[:0]
	for _, value := range selected {
		if m.NoArrays && value.Type == bson.TypeArray {
			e.failf("%s selects the array %s: add [*] to select its items", ref.Text, describe(value))
			continue
		}
		values = append(values, value)
	}
	return values
}

// text finishes what one of package document's functions wrote for the value.
func (e *evaluation) text(m *mapping.TermMap, value document.Value, text []byte, err error) ([]byte, bool) {
	if err != nil {
		return nil, e.succeeded(fmt.Errorf("%s gives no term: %w", describe(value), err))
	}
	if m.Trim {
		text = bytes.TrimSpace(text)
	}
	return text, true
}

func (e *evaluation) forms(m *mapping.TermMap, ref *mapping.Reference, record document.Value) (forms [][]byte) {
	for _, value := range e.values(m, ref, record) {
		form, err := document.AppendForm(nil, value)
		if form, ok := e.text(m, value, form, err); ok {
			forms = append(forms, form)
		}
	}
	return forms
}

// expand gives the template's text for each combination of values. The last reference varies fastest.
func (e *evaluation) expand(m *mapping.TermMap, record document.Value, encoding rdf.Encoding) []string {
	texts := []string{""}
	for _, part := range m.Template {
		if part.Reference == nil {
			for i := range texts {
				texts[i] += part.Text
			}
			continue
		}
		forms := e.forms(m, part.Reference, record)
		for i, form := range forms {
			if part.SHA1 {
				sum := sha1.Sum(form)
				forms[i] = hex.AppendEncode(nil, sum[:])
			} else if !encoding.Keeps(form) {
				forms[i] = encoding.Append(nil, form)
			}
		}
		longer := make([]string, 0, len(texts)*len(forms))
		for _, text := range texts {
			for _, form := range forms {
				longer = append(longer, text+string(form))
			}
		}
		texts = longer
	}
	return texts
}

// resources appends IRIs or blank nodes.
func (e *evaluation) resources(dst []rdf.Term, m *mapping.TermMap, record document.Value) []rdf.Term {
	var texts []string
	switch {
	case m.Reference != nil:
		for _, form := range e.forms(m, m.Reference, record) {
			texts = append(texts, string(form))
		}
	case m.Type == mapping.IRI:
		texts = e.expand(m, record, m.Encoding)
	default:
		texts = e.expand(m, record, rdf.Verbatim)
	}
	for _, text := range texts {
		if m.Type == mapping.BlankNode {
			dst = append(dst, rdf.NewBlank(rdf.ValueLabelPrefix+rdf.LabelSafe.Encode(text)))
			continue
		}
		if !rdf.HasScheme(text) {
			text = m.Base + text
		}
		if rdf.ValidIRI(text) {
			dst = append(dst, rdf.NewIRI(text))
		} else {
			e.failf("%s is not a valid absolute IRI", quote([]byte(text)))
		}
	}
	return dst
}
