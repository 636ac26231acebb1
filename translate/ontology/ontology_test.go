package ontology

import (
	"slices"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

const prologue = `@prefix : <http://ex.org/> . @prefix rdf: <` + rdf.RDF + `> . @prefix rdfs: <` + rdfs + `> . @prefix owl: <` + owl + `> . @prefix xsd: <` + rdf.XSD + "> .\n"

func load(t *testing.T, texts ...string) *Ontology {
	t.Helper()
	var inputs []mapping.Input
	for _, text := range texts {
		inputs = append(inputs, mapping.Input{Name: "o.ttl", Text: prologue + text})
	}
	o, err := Load(inputs, "")
	if err != nil {
		t.Fatal(err)
	}
	return o
}

func TestWhatIsUsedOfAnAxiom(t *testing.T) {
	const outside, partly = "(outside OWL 2 QL)", "(partly outside OWL 2 QL; the rest is used)"
	for _, c := range []struct{ axioms, aboveA, ignored string }{
		{`:A rdfs:subClassOf :B, owl:Thing . :B rdfs:subClassOf :A, :C .`, ":B :C", ""},
		{`[ owl:unionOf (:A :B) ] rdfs:subClassOf :C .`, ":C", ""},
		{`:C owl:unionOf (:A :B) .`, ":C", partly},
		{`:A rdfs:subClassOf [ owl:unionOf (:B :C) ] .`, "", ":A rdfs:subClassOf [ owl:unionOf ( :B :C ) ] " + outside},
		{`:A owl:equivalentClass [ owl:intersectionOf (:B :C) ] .`, ":B :C", partly},
		{`:B owl:equivalentClass [ owl:intersectionOf (:A :C) ] .`, "", partly},
		{`:A rdfs:subClassOf [ owl:intersectionOf (:B [ owl:onProperty :p ; owl:hasValue :v ]) ] .`, ":B", partly},
		{`:A rdfs:subClassOf [ owl:onProperty :p ; owl:minCardinality 1 ] . :p rdfs:domain :B ; rdfs:range :C .`, ":B", ""},
		{`:A rdfs:subClassOf [ owl:onProperty :p ; owl:minCardinality 0 ] . :p rdfs:domain :B .`, "", outside},
		{`:A rdfs:subClassOf [ owl:onProperty :p ; owl:allValuesFrom :C ] . :p rdfs:domain :B .`, "", outside},
		{`:A rdfs:subClassOf [ owl:onProperty :p ; owl:someValuesFrom :C ] . [ owl:onProperty :p ; owl:someValuesFrom :D ] rdfs:subClassOf :B .`, "", outside},
		{`:B owl:disjointUnionOf (:A :C) .`, ":B", partly},
		{`owl:Thing rdfs:subClassOf :B .`, "", ""},
		{`:A rdfs:subClassOf [ owl:onProperty :p ; owl:someValuesFrom xsd:integer ] . [ owl:onProperty :p ; owl:someValuesFrom xsd:decimal ] rdfs:subClassOf :B .
			[ owl:onProperty :p ; owl:someValuesFrom xsd:nonNegativeInteger ] rdfs:subClassOf :C .`, ":B", ""},
		{`:A rdfs:subClassOf [ owl:onProperty :p ; owl:minCardinality 1 ] . :p rdfs:subPropertyOf :q . :q rdfs:range xsd:token .
			[ owl:onProperty :q ; owl:someValuesFrom xsd:string ] rdfs:subClassOf :B . [ owl:onProperty :q ; owl:someValuesFrom xsd:integer ] rdfs:subClassOf :C .`, ":B", ""},
		{`[ owl:onProperty :p ; owl:someValuesFrom xsd:double ] rdfs:subClassOf :B .`, "", outside},
		{`:p a owl:ReflexiveProperty ; rdfs:subPropertyOf rdf:type .`, "", outside},
		{`:p a owl:ReflexiveProperty ; rdfs:subPropertyOf :q . :q a owl:IrreflexiveProperty .`, "", "(every individual would break it)"},
		{`:p a owl:TransitiveProperty .`, "", ":p a owl:TransitiveProperty " + outside},
		{`rdf:type rdfs:domain :B .`, "", outside},
		{`:p rdfs:range xsd:integer .`, "", ""},
		{`:o owl:imports :other .`, "", "name the file with --ontology)"},
		{`:o owl:imports :other . :other a owl:Ontology .`, "", ""},
		{`:A rdfs:subClassOf _:x . _:x owl:intersectionOf (_:x :B) .`, ":B", partly},
		{`:A rdfs:subClassOf [ owl:intersectionOf _:l ] . _:l rdf:first :B ; rdf:rest _:l .`, "", outside},
		{`:A rdfs:subClassOf "B" .`, "", outside},
	} {
		o := load(t, c.axioms)
		var above []string
		for _, class := range o.ClassesAbove(Concept{Class: rdf.NewIRI("http://ex.org/A")})[1:] {
			above = append(above, o.Name(class))
		}
		if got := strings.Join(above, " "); got != c.aboveA {
			t.Errorf("%s\nputs %q above :A, want %q", c.axioms, got, c.aboveA)
		}
		if len(o.Ignored) != min(len(c.ignored), 1) || c.ignored != "" && !strings.HasSuffix(o.Ignored[0].Text, c.ignored) {
			t.Errorf("%s\nignores %v, want %q", c.axioms, o.Ignored, c.ignored)
		}
	}
}

func TestWhatEveryIndividualHasNeedsNoTripleToClash(t *testing.T) {
	clashes := load(t, `:p a owl:ReflexiveProperty ; rdfs:domain :A ; owl:propertyDisjointWith :q . :A owl:disjointWith :B .`).Clashes()
	var got []Scope
	for _, clash := range clashes {
		got = append(got, clash.Scope)
	}
	if !slices.Equal(got, []Scope{Pair, Loop, Individual}) || clashes[1].Sides[0][0].Role.Property.Value != "http://ex.org/q" ||
		len(clashes[2].Sides) != 1 || clashes[2].Sides[0][0].Classes[0].Value != "http://ex.org/B" {
		t.Errorf("got %+v", clashes)
	}
}

func TestOnlyIndividualsAreAsserted(t *testing.T) {
	o := load(t, `:o a owl:Ontology, :Vocabulary ; :creator [ :name "Ann" ] .
		:Eagle a owl:Class, :Species ; rdfs:label "eagle" ; :eats :mouse ; rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :eats ] .
		:eats a owl:ObjectProperty ; rdfs:comment "…" .
		:sam a owl:NamedIndividual, :Eagle, :Eagle ; rdfs:label "Sam" ; :nest _:n . _:n :height 3 .`, `_:n :height 4 .`)
	var got []string
	for _, q := range o.Assertions {
		got = append(got, o.Name(q.Subject)+" "+o.Name(q.Predicate)+" "+o.Name(q.Object))
	}
	want := []string{
		":Eagle a :Species", ":Eagle :eats :mouse", ":sam a :Eagle", `:sam rdfs:label "Sam"`, ":sam :nest _:o3",
		`_:o3 :height "3"^^<` + rdf.XSDInteger + ">", `_:o4 :height "4"^^<` + rdf.XSDInteger + ">",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

func TestFaultsNameTheirPlace(t *testing.T) {
	for text, want := range map[string]string{
		prologue + `:A rdfs:subClassOf .`:                                "o.owl:2:",
		prologue + `:A rdfs:subClassOf <B> .`:                            "o.owl:2: <B> is not an absolute IRI",
		`<Ontology xmlns="` + owl + `"><Declaration></Declaration>`:      "o.owl is OWL/XML",
		`<?xml version="1.0"?><rdf:RDF xmlns:rdf="` + rdf.RDF + `"><a:b`: "o.owl:1:",
	} {
		if _, err := Load([]mapping.Input{{Name: "o.owl", Text: text}}, ""); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s\ngot %v, want %s", text, err, want)
		}
	}
}
