package bsbm

import (
	"fmt"
	"strings"

	"github.com/quadrille-rdf/quadrille/bench/dataset"
)

// prefixes suits both Turtle and SPARQL.
const prefixes = `PREFIX bsbm: <http://www4.wiwiss.fu-berlin.de/bizer/bsbm/v01/vocabulary/>
PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
PREFIX foaf: <http://xmlns.com/foaf/0.1/>
PREFIX dc: <http://purl.org/dc/elements/1.1/>
PREFIX rev: <http://purl.org/stuff/rev#>
`

const mappingPrefixes = prefixes + `PREFIX rr: <http://www.w3.org/ns/r2rml#>
PREFIX xrr: <http://i3s.unice.fr/xr2rml#>
PREFIX rml: <http://semweb.mmlab.be/ns/rml#>
PREFIX quad: <https://quadrille-rdf.github.io/ns#>
PREFIX : <http://example.org/bsbm/mapping#>
`

// mappingText writes the triples maps of one layout.
type mappingText struct {
	strings.Builder
	// reference is the property that names a value.
	reference string
}

// triplesMap writes a map whose subject is numbered by a reference.
func (m *mappingText) triplesMap(name, source string, subject *entity, nr string, properties ...string) {
	fmt.Fprintf(m, "\n:%s %s ;\n  rr:subjectMap [ %s ] ;\n  rr:predicateObjectMap\n    %s .\n",
		name, source, template(subject.iri(), nr), strings.Join(properties, " ,\n    "))
}

func template(iri, reference string) string {
	return fmt.Sprintf("rr:template %q", fmt.Sprintf(iri, "{"+reference+"}"))
}

func property(predicate, object string) string {
	return fmt.Sprintf("[ rr:predicate %s ; rr:objectMap [ %s ] ]", predicate, object)
}

// properties returns the class and the properties of an entity, given the reference to each column.
func (m *mappingText) properties(e *entity, reference func(column) string) []string {
	class := "bsbm:" + e.class
	if e == person {
		class = "foaf:Person"
	}
	properties := []string{property("rdf:type", "rr:constant "+class)}
	for _, c := range e.columns {
		if c.property != "" {
			properties = append(properties, property(c.property, m.object(c, reference(c))))
		}
	}
	return properties
}

func (m *mappingText) object(c column, reference string) string {
	value := fmt.Sprintf("%s %q", m.reference, reference)
	switch {
	case c.iri == "%s":
		return value + " ; rr:termType rr:IRI"
	case c.iri != "":
		return template(c.iri, reference)
	case c.datatype != "":
		return value + " ; rr:datatype " + c.datatype
	case c.Type == dataset.Date:
		return value + " ; rr:datatype xsd:date"
	}
	return value
}

// R2RML returns the mapping of Tables.
func R2RML() string {
	m := &mappingText{reference: "rr:column"}
	m.WriteString(mappingPrefixes)
	table := func(name string) string { return fmt.Sprintf("rr:logicalTable [ rr:tableName %q ]", name) }
	for _, e := range []*entity{productType, feature, producer, vendor, person, product, offer, review} {
		m.triplesMap(e.class, table(e.name), e, "nr", m.properties(e, func(c column) string { return c.Name })...)
	}
	m.triplesMap("TypeOfProduct", table("producttypeproduct"), product, "product",
		property("rdf:type", template(productType.iri(), productType.name)))
	m.triplesMap("FeatureOfProduct", table("productfeatureproduct"), product, "product",
		property("bsbm:productFeature", template(feature.iri(), feature.name)))
	for _, language := range languages {
		view := fmt.Sprintf(`rr:logicalTable [ rr:sqlQuery "SELECT nr, text FROM review WHERE language = '%s'" ]`, language)
		m.triplesMap("ReviewText-"+language, view, review, "nr", property("rev:text", fmt.Sprintf(`rr:column "text" ; rr:language %q`, language)))
	}
	return m.String()
}

// XR2RML returns the mapping of Collections.
func XR2RML() string {
	m := &mappingText{reference: "xrr:reference"}
	m.WriteString(mappingPrefixes)
	write := func(e *entity, collection, within, root string, more ...string) {
		source := fmt.Sprintf(`xrr:logicalSource [ xrr:query "db.%s.find({})" ; %s ]`, collection, within)
		m.triplesMap(e.class, source, e, root+"nr", append(m.properties(e, func(c column) string {
			if c.References != "" && c.References != product.name {
				return root + c.Name + ".nr"
			}
			return root + c.Name
		}), more...)...)
	}
	const unique = `xrr:uniqueRef "$.nr"`
	repeated := func(name string) string {
		return fmt.Sprintf(` ; quad:dependency [ quad:determinant "$.%s.nr" ; quad:dependent "$.%[1]s" ]`, name)
	}
	// Unlike a wildcard, a slice selects no members of an object, so an index on the items' fields can serve it.
	each := func(array string) string {
		return fmt.Sprintf(`rml:iterator "$.%s[:]" ; xrr:pushDown [ xrr:reference "$.nr" ; xrr:as "product" ] ; %s`, array, unique)
	}
	write(productType, productType.name, unique, "$.")
	write(feature, feature.name, unique, "$.")
	write(product, product.name, unique, "$.",
		property("rdf:type", template(productType.iri(), "$.types[*]")),
		property("bsbm:productFeature", template(feature.iri(), "$.features[*]")))
	write(producer, product.name, unique+repeated(producer.name), "$.producer.")
	write(offer, product.name, each("offers"), "$.")
	write(vendor, product.name, each("offers")+repeated(vendor.name), "$.vendor.")
	write(review, product.name, each("reviews"), "$.", property("rev:text", `xrr:reference "$.text" ; xrr:languageReference "$.language"`))
	write(person, product.name, each("reviews")+repeated(person.name), "$.person.")
	return m.String()
}
