package unfold

import (
	"fmt"
	"testing"

	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/ontology"
)

func TestContainedRulesAreRemoved(t *testing.T) {
	const prologue = `@prefix rr: <http://www.w3.org/ns/r2rml#> . @prefix xrr: <http://i3s.unice.fr/xr2rml#> . @prefix : <http://ex.org/> .
		@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . `
	m, faults := mapping.Load([]mapping.Input{{Name: "m.ttl", Text: prologue + `
		<#All> xrr:logicalSource [ xrr:query "db.c.find({})" ] ; rr:subjectMap [ rr:template "http://ex.org/{$._id}" ; rr:class :Person ] ;
			rr:predicateObjectMap [ rr:predicate :name ; rr:objectMap [ xrr:reference "$.name" ] ] ,
				[ rr:predicate :is ; rr:objectMap [ rr:template "http://ex.org/K{$.kind}" ] ] ,
				[ rr:predicate :boss ; rr:objectMap [ rr:parentTriplesMap <#All> ; rr:joinCondition [ rr:child "$.boss" ; rr:parent "$.code" ] ] ] .
		<#Some> xrr:logicalSource [ xrr:query "db.c.find({paid: true})" ] ; rr:subjectMap [ rr:template "http://ex.org/{$._id}" ; rr:class :Employee ] .`,
	}}, mapping.Options{})
	if m == nil {
		t.Fatal(faults)
	}
	manyKinds := ":is rdfs:subPropertyOf <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> ."
	for i := range 100 {
		manyKinds += fmt.Sprintf(" :K%d rdfs:subClassOf :K%d .", i, i+1)
	}
	rules := Normalize(m)
	for axioms, want := range map[string]int{
		":Employee rdfs:subClassOf :Person .":                                                              0,
		":name rdfs:domain :Person . :boss rdfs:domain :Person ; rdfs:range :Person .":                     0,
		":name rdfs:range :Name .":                                                                         0,
		":Employee rdfs:subClassOf :Person . :Person rdfs:subClassOf :Agent . :name rdfs:domain :Person .": 1,
		":Person rdfs:subClassOf :Employee .":                                                              1,
		":name rdfs:domain :Employee . :boss rdfs:range :Employee .":                                       2,
		manyKinds: 2,
	} {
		o, err := ontology.Load([]mapping.Input{{Name: "o.ttl", Text: prologue + axioms}}, "")
		if err != nil {
			t.Fatal(err)
		}
		if got := len(rules.Saturate(o).rules) - len(rules.rules); got != want {
			t.Errorf("%.200s\nadds %d rules, want %d", axioms, got, want)
		}
	}
}
