package ontology

// A literal is in a datatype by its value, not by its spelling: "5.0"^^xsd:decimal is an xsd:integer, and "5"^^xsd:double is not.

import (
	"slices"

	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// The datatypes of OWL 2 QL form chains, in each of which one holds all those after it.
var (
	numberTypes = []string{owl + "real", owl + "rational", rdf.XSDDecimal, rdf.XSDInteger, rdf.XSD + "nonNegativeInteger"}
	textTypes   = []string{
		rdf.RDF + "PlainLiteral", rdf.XSDString, rdf.XSD + "normalizedString", rdf.XSD + "token", rdf.XSD + "NMTOKEN", rdf.XSD + "Name", rdf.XSD + "NCName",
	}
	timeTypes      = []string{rdf.XSDDateTime, rdf.XSD + "dateTimeStamp"}
	datatypeChains = [][]string{numberTypes, textTypes, timeTypes, {rdf.XSDHexBinary}, {rdf.XSD + "base64Binary"}, {rdf.XSD + "anyURI"}, {rdf.RDF + "XMLLiteral"}}
)

// The characters of XML's names, but for the colon.
const (
	nameStart = "A-Z_a-z\u00C0-\u00D6\u00D8-\u00F6\u00F8-\u02FF\u0370-\u037D\u037F-\u1FFF\u200C\u200D\u2070-\u218F\u2C00-\u2FEF" +
		"\u3001-\uD7FF\uF900-\uFDCF\uFDF0-\uFFFD\U00010000-\U000EFFFF"
	namePart = nameStart + "\\-.0-9\u00B7\u0300-\u036F\u203F\u2040"
)

var spellings = map[string]string{
	rdf.XSD + "normalizedString": `^[^\t\n\r]*$`,
	rdf.XSD + "token":            `^([^\t\n\r ]+( [^\t\n\r ]+)*)?$`,
	rdf.XSD + "NMTOKEN":          "^[:" + namePart + "]+$",
	rdf.XSD + "Name":             "^[:" + nameStart + "][:" + namePart + "]*$",
	rdf.XSD + "NCName":           "^[" + nameStart + "][" + namePart + "]*$",
	rdf.XSD + "dateTimeStamp":    `(Z|[+\-][0-9][0-9]:[0-9][0-9])$`,
}

// chainOf returns nil for a datatype outside the profile.
func chainOf(datatype string) []string {
	if i := slices.IndexFunc(datatypeChains, func(chain []string) bool { return slices.Contains(chain, datatype) }); i >= 0 {
		return datatypeChains[i]
	}
	return nil
}

func isWithin(narrow, wide string) bool {
	chain := chainOf(wide)
	return slices.Index(chain, narrow) >= slices.Index(chain, wide)
}

// InDatatype returns the condition that a term is a literal with a value in a datatype of the profile.
func InDatatype(term sparql.Expr, datatype string) sparql.Expr {
	call := func(name string, arguments ...sparql.Expr) sparql.Expr { return sparql.NewCall(name, arguments...) }
	typed := func(names ...string) sparql.Expr {
		arguments := []sparql.Expr{call("DATATYPE", term)}
		for _, name := range names {
			arguments = append(arguments, sparql.Constant{Term: rdf.NewIRI(name)})
		}
		return call("IN", arguments...)
	}
	isDecimal := call("&&", call("ISNUMERIC", term), call("!", typed(rdf.XSDDouble, rdf.XSD+"float")))
	isInteger := call("&&", isDecimal, call("=", term, call("FLOOR", term)))
	kin := chainOf(datatype)
	switch datatype {
	case owl + "real", owl + "rational":
		return call("||", isDecimal, typed(owl+"rational"))
	case rdf.XSDDecimal:
		return isDecimal
	case rdf.XSDInteger:
		return isInteger
	case rdf.XSD + "nonNegativeInteger":
		return call("&&", isInteger, call(">=", term, sparql.Constant{Term: rdf.NewLiteral("0", rdf.XSDInteger)}))
	case textTypes[0]:
		kin = plan.Merge([]string{rdf.LangString, rdf.XSD + "language"}, kin...)
	default:
		if slices.Contains(textTypes, datatype) {
			kin = plan.Merge([]string{rdf.XSD + "language"}, kin[1:]...)
		}
	}
	if pattern := spellings[datatype]; pattern != "" {
		return call("&&", typed(kin...), call("REGEX", call("STR", term), sparql.Constant{Term: rdf.NewString(pattern)}))
	}
	return typed(kin...)
}

// DatatypesOf returns the datatypes in which a value of the property gives its subject a concept.
func (o *Ontology) DatatypesOf(property rdf.Term) []string { return o.datatypes[property] }

// relateDatatypes puts below each "some value of this datatype" the same of its subproperties, and whatever promises such a value.
func (r *reader) relateDatatypes() {
	for _, wanted := range slices.Clone(r.concepts.members) {
		if wanted.Datatype == "" {
			continue
		}
		below := r.RolesBelow(wanted.Role)
		for _, role := range plan.Keep(below, func(role Role) bool { return !role.Inverse }) {
			r.concepts.include(Concept{Role: role, Datatype: wanted.Datatype}, wanted)
			r.datatypes[role.Property] = plan.Merge(r.datatypes[role.Property], wanted.Datatype)
		}
		for _, g := range plan.Keep(r.generators, func(g *generator) bool { return slices.Contains(below, g.role) }) {
			known := []string{g.datatype}
			for _, role := range r.RolesAbove(g.role) {
				known = append(known, r.ranges[role]...)
			}
			if slices.ContainsFunc(known, func(datatype string) bool { return isWithin(datatype, wanted.Datatype) }) {
				r.concepts.include(g.trigger, wanted)
			}
		}
	}
}
