package compound

import (
	"cmp"

	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// qualifier is a literal's datatype or its language. With neither, the value decides.
type qualifier struct{ datatype, language string }

func (q qualifier) literal(text string) rdf.Term {
	if q.language != "" {
		return rdf.NewTagged(text, q.language)
	}
	return rdf.NewLiteral(text, cmp.Or(q.datatype, rdf.XSDString))
}

func (e *evaluation) literals(dst []rdf.Term, m *mapping.TermMap, record document.Value) []rdf.Term {
	var texts []string
	var values []document.Value
	if m.Reference == nil {
		texts = e.expand(m, record, rdf.Verbatim)
	} else {
		values = e.values(m, m.Reference, record)
	}
	if len(texts)+len(values) == 0 {
		return dst
	}
	qualifiers := e.qualifiers(m, record)
	for _, text := range texts {
		for _, q := range qualifiers {
			dst = append(dst, q.literal(text))
		}
	}
	for _, value := range values {
		for _, q := range qualifiers {
			dst = e.valueLiteral(dst, m, value, q)
		}
	}
	return dst
}

func (e *evaluation) valueLiteral(dst []rdf.Term, m *mapping.TermMap, value document.Value, q qualifier) []rdf.Term {
	var text []byte
	var err error
	switch {
	case q.datatype != "":
		text, err = document.AppendTyped(nil, value, q.datatype)
	case q.language != "" || m.Plain:
		text, err = document.AppendForm(nil, value)
	default:
		text, q.datatype, err = document.AppendNatural(nil, value)
	}
	if text, ok := e.text(m, value, text, err); ok {
		dst = append(dst, q.literal(string(text)))
	}
	return dst
}

// qualifiers returns the declared one only if the record has nothing to say: a bad tag is no missing tag.
func (e *evaluation) qualifiers(m *mapping.TermMap, record document.Value) (qualifiers []qualifier) {
	failures := len(e.Errors)
	if m.LanguageMap != nil {
		for _, tag := range e.terms(nil, m.LanguageMap, record) {
			if rdf.ValidLanguage(tag.Value) {
				qualifiers = append(qualifiers, qualifier{language: tag.Value})
			} else if tag.Value != "" {
				e.failf("%s is not a valid language tag", quote([]byte(tag.Value)))
			}
		}
	}
	if m.DatatypeMap != nil {
		for _, datatype := range e.terms(nil, m.DatatypeMap, record) {
			if datatype.Value != rdf.LangString {
				qualifiers = append(qualifiers, qualifier{datatype: datatype.Value})
			} else {
				e.failf("%s needs a language tag", datatype)
			}
		}
	}
	if len(qualifiers) == 0 && len(e.Errors) == failures {
		return []qualifier{{m.Datatype, m.Language}}
	}
	return qualifiers
}
