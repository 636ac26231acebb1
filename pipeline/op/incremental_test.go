package op

import (
	"maps"
	"strings"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
	"github.com/quadrille-rdf/quadrille/translate/unfold"
)

// mapTables reads from before and writes to after.
type mapTables struct{ before, after map[string][]byte }

func (m mapTables) Get(key []byte) ([]byte, error) { return m.before[string(key)], nil }

func (m mapTables) Set(key, value []byte) error {
	m.after[string(key)] = []byte(string(value))
	return nil
}

func (m mapTables) Delete(key []byte) error {
	delete(m.after, string(key))
	return nil
}

func (m mapTables) Scan(prefix []byte, visit func(key, value []byte) error) (err error) {
	for key, value := range m.before {
		if err == nil && strings.HasPrefix(key, string(prefix)) {
			err = visit([]byte(key), value)
		}
	}
	return err
}

// The plan is one that inference could make: two branches over one join, one of them joined with constants.
func TestIncrementalSharesNodesAndJoinsConstants(t *testing.T) {
	loaded, faults := mapping.Load([]mapping.Input{{Name: "m.ttl", Text: `
		@prefix rr: <http://www.w3.org/ns/r2rml#> . @prefix xrr: <http://i3s.unice.fr/xr2rml#> .
		<#M> xrr:logicalSource [ xrr:query "db.c.find({})" ] ; rr:subjectMap [ rr:template "x:{$._id}" ] ;
		rr:predicateObjectMap [ rr:predicate <x:p> ;
			rr:objectMap [ rr:parentTriplesMap <#M> ; rr:joinCondition [ rr:child "$.to" ; rr:parent "$._id" ] ] ] .`}}, mapping.Options{})
	if loaded == nil {
		t.Fatal(faults)
	}
	p := unfold.Normalize(loaded).Dump()
	subject, predicate, object := plan.QuadVars[0], plan.QuadVars[1], plan.QuadVars[2]
	wider := &plan.Values{Vars: []plan.Var{predicate, "wider"}, Rows: [][]rdf.Term{{rdf.NewIRI("x:p"), rdf.NewIRI("x:q")}}}
	inferred := &plan.Project{Input: plan.NewJoin(p.Root, wider), Vars: []plan.Var{subject, object, "wider"}}
	p.Root = plan.NewUnion(p.Root, &plan.Extend{Input: inferred, Var: predicate, Expr: sparql.Var("wider")})

	sums, tables := map[string]int64{}, mapTables{after: map[string][]byte{}}
	inc, err := NewIncremental(t.Context(), p, Env{}, func(rows *column.Batch, sign int64) error {
		for row := range rows.Rows {
			sums[rows.Columns[0].Term(row).Value+" "+rows.Columns[1].Term(row).Value] += sign
		}
		return nil
	})
	if err != nil || inc.PushConstants() != nil || len(inc.sides) != 4 {
		t.Fatalf("got %v, with %d tables", err, len(inc.sides))
	}
	// The identifier is too long to stand in a key.
	long := strings.Repeat("k", 300)
	for _, step := range []struct {
		document    bson.M
		sign, links int64
	}{{bson.M{"_id": 1, "to": long}, 1, 0}, {bson.M{"_id": long}, 1, 1}, {bson.M{"_id": 1, "to": long}, -1, 0}} {
		raw, _ := bson.Marshal(step.document)
		tables.before = maps.Clone(tables.after)
		if err = inc.Push(0, pipeline.Documents{Raw: [][]byte{raw}}, step.sign); err == nil {
			err = inc.Propagate(tables)
		}
		if err != nil || sums["x:1 x:p"] != step.links || sums["x:1 x:q"] != step.links {
			t.Fatalf("after %.20v: got %v, %v", step.document, sums, err)
		}
	}
}
