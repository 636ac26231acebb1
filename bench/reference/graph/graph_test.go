package graph_test

import (
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/bench/compare"
	"github.com/quadrille-rdf/quadrille/bench/reference/graph"
	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/extjson"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/turtle"
)

const prefixes = `@prefix rr: <http://www.w3.org/ns/r2rml#>. @prefix xrr: <http://i3s.unice.fr/xr2rml#>.
	@prefix rml: <http://w3id.org/rml/>. @prefix : <http://e/>. `

// check runs the mapping over the documents, a JSON array, which stand for every origin. It wants TriG.
func check(t *testing.T, text, documents, want string) {
	t.Helper()
	loaded, faults := mapping.Load([]mapping.Input{{Name: "test.ttl", Text: prefixes + text}}, mapping.Options{})
	if loaded == nil {
		t.Fatal(faults)
	}
	array, err := extjson.ParseValue([]byte(documents))
	if err != nil {
		t.Fatal(err)
	}
	var all []bson.Raw
	for items := array.Elements(); items.Next(); {
		all = append(all, numbered(items.Value, len(all)))
	}
	got, dataErrors, err := graph.Materialize(loaded, func(source *mapping.LogicalSource) ([]bson.Raw, error) {
		return graph.Matching(all, source.Filter)
	})
	if err != nil || dataErrors > 0 {
		t.Fatal(dataErrors, err)
	}
	wanted, err := turtle.Parse(prefixes+want, turtle.Options{Syntax: turtle.TriG})
	if err != nil {
		t.Fatal(err)
	}
	if err := compare.Graphs(got, wanted.Quads); err != nil || len(got) != len(wanted.Quads) {
		t.Errorf("%d quads, want %d: %v", len(got), len(wanted.Quads), err)
	}
}

func numbered(doc document.Value, number int) bson.Raw {
	fields := bson.D{{Key: mapping.NumberField, Value: int64(number)}}
	for own := doc.Elements(); own.Next(); {
		fields = append(fields, bson.E{Key: string(own.Name), Value: own.Value.Raw()})
	}
	raw, _ := bson.Marshal(fields)
	return raw
}

func TestJoinsNeedEveryCondition(t *testing.T) {
	check(t, `<#M> rr:logicalTable [ rr:tableName "c" ]; rr:subjectMap [ rr:template "http://e/{id}" ];
		rr:predicateObjectMap [ rr:predicate :p; rr:objectMap [ rr:parentTriplesMap <#M>;
			rr:joinCondition [ rr:child "to.*"; rr:parent "n" ], [ rr:child "k"; rr:parent "k" ] ] ].`,
		`[{"id": "a", "to": [7.0, "8", null], "k": 1}, {"id": "b", "n": "7", "k": 1}, {"id": "c", "n": 8, "k": 2}, {"id": "d", "n": null, "k": 1}]`,
		`:a :p :b.`)
}

func TestJoinedListsGatherBySubject(t *testing.T) {
	check(t, `<#P> xrr:logicalSource [ xrr:query "db.c.find({n: {$gt: 0}})" ]; rr:subjectMap [ rr:template "http://e/{id}" ].
		<#C> rr:logicalTable [ rr:tableName "c" ]; rr:subjectMap [ rr:template "http://e/{id}" ];
		rr:predicateObjectMap [ rr:predicate :p; rr:objectMap [ rr:parentTriplesMap <#P>; rr:termType xrr:RdfList;
			rr:joinCondition [ rr:child "to.*"; rr:parent "n" ] ] ].`,
		`[{"id": "s", "to": [3, 3, 1, 2]}, {"id": "s", "to": [0, 4, 3]}, {"id": "t", "to": [0]},
			{"id": "x", "n": 1}, {"id": "a", "n": 2}, {"id": "z", "n": 3}, {"id": "b", "n": 4}, {"id": "o", "n": 0}]`,
		`:s :p (:z :b :x :a).`)
}

func TestStructureFollowsItsTriple(t *testing.T) {
	check(t, `<#M> rr:logicalTable [ rr:tableName "c" ]; rr:subjectMap [ rr:template "http://e/{s}" ];
		rr:predicateObjectMap [ rr:predicateMap [ rr:template "http://e/{p}" ]; rr:graphMap [ rr:template "http://e/{g}" ];
			rr:objectMap [ xrr:reference "o.*"; rr:termType xrr:RdfList ] ].`,
		`[{"s": "s", "p": "p", "g": "g", "o": [1]}, {"s": "s", "p": "p", "g": "g", "o": [1]},
			{"p": "p", "g": "g", "o": [2]}, {"s": "s", "g": "g", "o": [3]}, {"s": "s", "p": "p", "o": [4]}]`,
		`:g { :s :p (1) }`)
}

func TestNestedSubjectMap(t *testing.T) {
	check(t, `<#M> rr:logicalTable [ rr:tableName "c" ]; rr:subjectMap [ xrr:reference "a.*"; rr:class :C;
			xrr:nestedTermMap [ rr:template "{x} {y}"; rr:termType rr:BlankNode ] ];
		rr:predicateObjectMap [ rr:predicate :p; rr:objectMap [ rr:template "{b}"; rr:termType rr:BlankNode ] ].`,
		`[{"a": [{"x": 1, "y": 2}, {"x": 3, "y": 4}], "b": "1 2"}]`,
		`_:a a :C; :p _:a. _:b a :C; :p _:a.`)
}

func TestBlankNodesWithoutExpression(t *testing.T) {
	const source = `rml:logicalSource [ rml:source "a.json"; rml:iterator "$[?@ != 5]" ]; rml:subjectMap [ rml:termType rml:BlankNode ]`
	check(t, `<#A> `+source+`; rml:predicateObjectMap [ rml:predicate :value; rml:objectMap [ rml:reference "$" ] ].
		<#B> `+source+`; rml:predicateObjectMap [ rml:predicate :of; rml:objectMap [ rml:parentTriplesMap <#A> ] ].`,
		`[{"item": 1}, {"item": 1}, {"item": 5}]`,
		`[] :of [ :value 1 ]. [] :of [ :value 1 ].`)
}

func TestPushDownInAJSONFile(t *testing.T) {
	check(t, `<#M> rml:logicalSource [ rml:source "a.json"; rml:iterator "$.tags[*]"; xrr:pushDown [ xrr:reference "$.id"; xrr:as "id" ] ];
		rml:subjectMap [ rml:template "http://e/{$.id}{$}"; rml:class :C ].`,
		`[{"item": {"id": "a", "tags": ["b", "c"]}}]`,
		`:ab a :C. :ac a :C.`)
}
