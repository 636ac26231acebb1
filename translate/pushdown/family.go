package pushdown

import (
	"slices"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// family is a set of terms that tests of kind and datatype cannot tell apart: the terms of a form, those of one
// datatype if it is natural, or what STR, LANG or DATATYPE make of them.
type family struct {
	// Shape has the kind None for any term, and no datatype for any literal. A tagged one may lack its language.
	rdf.Shape
	// constant families hold the one term whose value is Prefix.
	constant bool
	// form, if not nil, spells the terms' values.
	form *plan.Form
	// natural is the datatype of the natural literals that the values give, if the form is Natural.
	natural string
	// isTag is true if the terms are the computed language tags of the form's literals.
	isTag bool
	// blind families make no demands on values: they only tell whether there are any that would do.
	blind bool
}

// naturalTypes holds the BSON types that can give each natural datatype.
var naturalTypes = []struct {
	datatype string
	types    typeSet
}{
	{rdf.XSDString, textTypes | jsonTypes | typesOf(bson.TypeObjectID, bson.TypeBinary)},
	{rdf.XSDInteger, typesOf(bson.TypeInt32, bson.TypeInt64)},
	{rdf.XSDDouble, typesOf(bson.TypeDouble, bson.TypeDecimal128)},
	{rdf.XSDDecimal, typesOf(bson.TypeDecimal128)},
	{rdf.XSDBoolean, typesOf(bson.TypeBoolean)},
	{rdf.XSDDateTime, typesOf(bson.TypeDateTime)},
	{rdf.XSDHexBinary, typesOf(bson.TypeBinary)},
}

func (v variant) families() []family {
	var families []family
	for _, form := range v.form.Outcomes() {
		f := family{Shape: form.Shape, constant: form.Constant, form: form}
		if v.tagged {
			f.Language = ""
		}
		if form.AnyDatatype {
			f.Datatype, f.Language = "", ""
		}
		if !form.Natural {
			families = append(families, f)
			continue
		}
		families = slices.Grow(families, len(naturalTypes))
		for _, natural := range naturalTypes {
			f.Datatype, f.natural = natural.datatype, natural.datatype
			families = append(families, f)
		}
	}
	return families
}

func constantFamily(term rdf.Term) family {
	f := family{Shape: term.GeneralShape(), constant: true}
	f.Prefix = term.Value
	return f
}

// membership is the demand that values give a term of this family rather than of a sibling.
func (f family) membership() demand {
	for _, natural := range naturalTypes {
		if natural.datatype == f.natural && f.hasHoles() {
			return holeIn(0, values{types: natural.types})
		}
	}
	return anything
}

func (f family) term() rdf.Term { return f.Term(nil) }

func (f family) hasHoles() bool {
	return !f.blind && !f.isTag && f.form != nil && len(f.form.Holes) > 0
}

// hasOneHole reports whether a term's value is Prefix, one encoded text, and Suffix.
func (f family) hasOneHole() bool { return f.hasHoles() && len(f.form.Holes) == 1 && !f.form.Resolve }

func (f family) isResource() bool { return f.Kind == rdf.IRI || f.Kind == rdf.Blank }

// mayHave reports whether a term can be a literal of the datatype.
func (f family) mayHave(datatype string) bool {
	return !f.isResource() && (f.Datatype == "" || f.Datatype == datatype)
}

func (f family) computesLanguage() bool { return f.Datatype == rdf.LangString && f.Language == "" }

// str applies STR. Like lang and datatype, it is not ok if that is always an error.
func (f family) str() (_ family, ok bool) {
	ok = f.Kind != rdf.Blank
	f.Kind, f.Datatype, f.Language = rdf.Literal, rdf.XSDString, ""
	return f, ok
}

func (f family) lang() (_ family, ok bool) {
	if f.Datatype != "" && !f.computesLanguage() {
		return constantFamily(rdf.NewString(f.Language)), true
	}
	tags := family{Shape: rdf.NewString("").GeneralShape()}
	if f.computesLanguage() && f.form != nil {
		tags.form, tags.isTag, tags.blind = f.form, true, f.blind
	}
	return tags, !f.isResource()
}

func (f family) datatype() (_ family, ok bool) {
	if f.Datatype != "" {
		return constantFamily(rdf.NewIRI(f.Datatype)), true
	}
	return family{Shape: rdf.Shape{Kind: rdf.IRI}}, !f.isResource()
}

// same is the demand that the term is this one.
func (f family) same(term rdf.Term) demand {
	if alike := f.alike(term); len(alike) > 0 {
		return alike.and(f.spells(term.Value))
	}
	return nil
}

// alike is the demand that the term has the kind, the datatype and the language of this one.
func (f family) alike(term rdf.Term) demand {
	switch {
	case f.Kind == rdf.None:
		return anything
	case f.Kind != term.Kind || f.Datatype != "" && f.Datatype != term.Datatype:
		return nil
	case f.computesLanguage():
		tags, _ := f.lang()
		return tags.spells(term.Language)
	default:
		return when(f.Datatype == "" || f.Language == term.Language)
	}
}

// spells is the demand that the term's value is the text.
func (f family) spells(text string) demand {
	switch {
	case f.constant:
		return when(f.Prefix == text)
	case f.isTag:
		return when(rdf.ValidLanguage(text)).and(f.tagMatches(text, "$"))
	case f.form == nil:
		return anything
	case !strings.HasPrefix(text, f.Prefix) || !strings.HasSuffix(text[len(f.Prefix):], f.Suffix):
		return nil
	}
	shape := f.form.Shape.General()
	splits, known := f.form.Invert(shape.Term([]byte(text)))
	if !known || !f.hasHoles() {
		return when(!known || len(splits) > 0)
	}
	var wanted demand
	for _, texts := range splits {
		split := make(way, len(texts))
		for hole, text := range texts {
			split[hole] = new(f.spelling().valuesOf(text))
		}
		wanted = wanted.or(demand{split})
	}
	return wanted
}

func (f family) spelling() spelling {
	if f.natural != "" {
		return spelling{natural: true, datatype: f.natural}
	}
	return spelling{datatype: f.form.Shape.Datatype}
}
