package graph

import (
	"crypto/sha1"
	"fmt"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// collections holds those that one object map has given for one record.
type collections struct {
	subjects  []rdf.Term
	count     int
	structure []rdf.Quad
}

// terms applies a term map. Only an object map needs built.
func (g *materializer) terms(m *mapping.TermMap, record document.Value, built *collections) (terms []rdf.Term) {
	switch {
	case !m.Constant.IsZero():
		return []rdf.Term{m.Constant}
	case m.Nested != nil:
		for _, inner := range g.inners(m, record) {
			terms = append(terms, g.terms(m.Nested, g.pushDown(inner, record, m.PushDowns), built)...)
		}
	case m.Type == mapping.Literal || m.Type.IsCollection() && m.Reference != nil:
		terms = g.literals(m, record)
	case m.Type == mapping.BlankNode:
		for _, text := range g.texts(m, record, rdf.Verbatim) {
			terms = append(terms, rdf.NewBlank(rdf.ValueLabelPrefix+rdf.LabelSafe.Encode(text)))
		}
	default:
		terms = g.iris(m, record)
	}
	if !m.Type.IsCollection() || len(terms) == 0 {
		return terms
	}
	head, structure := mapping.Collect(m.Type, mapping.CollectionLabel(m.ID, built.subjects, built.count, terms), terms)
	built.count, built.structure = built.count+1, append(built.structure, structure...)
	return []rdf.Term{head}
}

func (g *materializer) inners(m *mapping.TermMap, record document.Value) []document.Value {
	if m.Reference != nil {
		return g.values(m.Reference, record)
	}
	return asValues(g.texts(m, record, rdf.Verbatim))
}

// valid counts a data error unless ok.
func (g *materializer) valid(ok bool) bool {
	if !ok {
		g.dataErrors++
	}
	return ok
}

func (g *materializer) iris(m *mapping.TermMap, record document.Value) (terms []rdf.Term) {
	for _, iri := range g.texts(m, record, m.Encoding) {
		if !rdf.HasScheme(iri) {
			iri = m.Base + iri
		}
		if g.valid(rdf.ValidIRI(iri)) {
			terms = append(terms, rdf.NewIRI(iri))
		}
	}
	return terms
}

// texts returns the forms of the map's reference, or its template's expansions.
func (g *materializer) texts(m *mapping.TermMap, record document.Value, encoding rdf.Encoding) []string {
	if m.Reference != nil {
		return g.forms(m, m.Reference, record)
	}
	tails := []string{""}
	for i := len(m.Template) - 1; i >= 0; i-- {
		var longer []string
		for _, head := range g.fillings(m, m.Template[i], record, encoding) {
			for _, tail := range tails {
				longer = append(longer, head+tail)
			}
		}
		tails = longer
	}
	return tails
}

func (g *materializer) fillings(m *mapping.TermMap, part mapping.TemplatePart, record document.Value, encoding rdf.Encoding) (texts []string) {
	if part.Reference == nil {
		return []string{part.Text}
	}
	for _, form := range g.forms(m, part.Reference, record) {
		if part.SHA1 {
			form = fmt.Sprintf("%x", sha1.Sum([]byte(form)))
		}
		texts = append(texts, encoding.Encode(form))
	}
	return texts
}

func (g *materializer) forms(m *mapping.TermMap, reference *mapping.Reference, record document.Value) (forms []string) {
	for _, value := range g.values(reference, record) {
		if term, ok := g.literal(m, value, rdf.NewString("")); ok {
			forms = append(forms, term.Value)
		}
	}
	return forms
}

// literal writes the value as a literal like the model, or as its natural one if the model has no datatype.
func (g *materializer) literal(m *mapping.TermMap, value document.Value, model rdf.Term) (rdf.Term, bool) {
	lexical, err := document.AppendTyped(nil, value, model.Datatype)
	if model.Datatype == "" {
		lexical, model.Datatype, err = document.AppendNatural(nil, value)
	}
	if model.Value = string(lexical); m.Trim {
		model.Value = strings.TrimSpace(model.Value)
	}
	return model, g.valid(err == nil && (!m.NoArrays || value.Type != bson.TypeArray))
}

func (g *materializer) literals(m *mapping.TermMap, record document.Value) (terms []rdf.Term) {
	if m.Reference == nil {
		for _, text := range g.texts(m, record, rdf.Verbatim) {
			for _, model := range g.models(m, record) {
				model.Value = text
				terms = append(terms, model)
			}
		}
		return terms
	}
	for _, value := range g.values(m.Reference, record) {
		for _, model := range g.models(m, record) {
			if term, ok := g.literal(m, value, model); ok {
				terms = append(terms, term)
			}
		}
	}
	return terms
}

// models returns an empty literal for each language or datatype that the map has in this record.
func (g *materializer) models(m *mapping.TermMap, record document.Value) (models []rdf.Term) {
	errorsBefore := g.dataErrors
	if m.LanguageMap != nil {
		for _, tag := range g.terms(m.LanguageMap, record, nil) {
			if tag.Value != "" && g.valid(rdf.ValidLanguage(tag.Value)) {
				models = append(models, rdf.NewTagged("", tag.Value))
			}
		}
	}
	if m.DatatypeMap != nil {
		for _, datatype := range g.terms(m.DatatypeMap, record, nil) {
			if g.valid(datatype.Value != rdf.LangString) {
				models = append(models, rdf.NewLiteral("", datatype.Value))
			}
		}
	}
	switch {
	case len(models) > 0 || g.dataErrors > errorsBefore:
		return models
	case m.Language != "":
		return []rdf.Term{rdf.NewTagged("", m.Language)}
	case m.Datatype == "" && (m.Plain || m.Reference == nil):
		return []rdf.Term{rdf.NewString("")}
	default:
		return []rdf.Term{rdf.NewLiteral("", m.Datatype)}
	}
}
