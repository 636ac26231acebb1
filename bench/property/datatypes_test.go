package property

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/ontology"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

func TestALiteralIsInADatatypeByItsValue(t *testing.T) {
	const numbers, texts = "owl:real owl:rational xsd:decimal", "rdf:PlainLiteral xsd:string xsd:normalizedString xsd:token"
	const whole, names = numbers + " xsd:integer", texts + " xsd:NMTOKEN xsd:Name"
	axioms := fmt.Sprintf("@prefix rdf: <%s> . @prefix xsd: <%s> . @prefix owl: <http://www.w3.org/2002/07/owl#> .\n", rdf.RDF, rdf.XSD)
	for _, datatype := range strings.Fields(whole + " xsd:nonNegativeInteger " + names + " xsd:NCName xsd:dateTime xsd:dateTimeStamp xsd:anyURI") {
		axioms += fmt.Sprintf("[ owl:onProperty <x:p> ; owl:someValuesFrom %s ] <http://www.w3.org/2000/01/rdf-schema#subClassOf> <%[1]s> .\n", datatype)
	}
	tr := newTrial(t, ring(1, 1, 1, 1), folderBackend)
	bare := tr.planner
	for literal, want := range map[string]string{
		`5.0`: whole + " xsd:nonNegativeInteger", `"-5"^^xsd:byte`: whole, `0.5`: numbers, `5e0`: "", `<x:iri>`: "",
		`"é-1"`: names + " xsd:NCName", `"a:b"`: names, `"1a"`: texts + " xsd:NMTOKEN", `"a b"^^xsd:token`: texts,
		`"a\n"`: "rdf:PlainLiteral xsd:string", `"a"@en`: "rdf:PlainLiteral", `"a"^^xsd:anyURI`: "xsd:anyURI",
		`"2020-01-01T00:00:00"^^xsd:dateTime`: "xsd:dateTime", `"2020-01-01T00:00:00-01:00"^^xsd:dateTime`: "xsd:dateTime xsd:dateTimeStamp",
	} {
		loaded, err := ontology.Load([]mapping.Input{{Name: "o.ttl", Text: axioms + "<x:s> <x:p> " + literal + " ."}}, "")
		if err != nil {
			t.Fatal(err)
		}
		tr.planner = bare.Entailing(loaded)
		j, err := tr.newJob("SELECT ?class { <x:s> a ?class }")
		if err != nil {
			t.Fatal(err)
		}
		result, err := tr.run(t.Context(), tr.source, j.query, tuning{})
		var got []string
		for _, row := range result.rows {
			got = append(got, row[0].Value)
		}
		if slices.Sort(got); err != nil || !slices.Equal(got, slices.Sorted(strings.FieldsSeq(want))) {
			t.Errorf("%s is in %v, want %s: %v", literal, got, want, err)
		}
	}
}
