package feed_test

import (
	"testing"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

func TestWhatHoldsOfEveryIndividualGoesWithItsLastTriple(t *testing.T) {
	r := newMongoRig(t, prefixes+`<#M> xrr:logicalSource [ xrr:query "db.c.find({})" ] ; rr:subjectMap [ rr:template "http://example.org/{$._id}" ] ;
		rr:predicateObjectMap [ rr:predicate ex:to ; rr:objectMap [ rr:template "http://example.org/{$.to[*]}" ] ] ,
			[ rr:predicate ex:n ; rr:objectMap [ xrr:reference "$.n" ] ] .`)
	r.setOntology(prefixes + `@prefix owl: <http://www.w3.org/2002/07/owl#> . ex:near a owl:ReflexiveProperty .
		[ owl:onProperty ex:n ; owl:someValuesFrom <` + rdf.XSDString + `> ] <http://www.w3.org/2000/01/rdf-schema#subClassOf> ex:Named .`)
	typing := "<2> <" + rdf.Type + "> <Named>"
	r.insert("c", "{'_id': 1, 'to': [2, 3]}", "{'_id': 2, 'n': 'x'}")
	r.expect("A <1> <to> <2>", "A <1> <to> <3>", `A <2> <n> "x"`, "A "+typing, "A <1> <near> <1>", "A <2> <near> <2>", "A <3> <near> <3>")
	r.remove("c", "1")
	r.expect("D <1> <to> <2>", "D <1> <to> <3>", "D <1> <near> <1>", "D <3> <near> <3>")
	r.remove("c", "2")
	r.expect(`D <2> <n> "x"`, "D "+typing, "D <2> <near> <2>")
}
