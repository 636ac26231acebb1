package pushdown_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/pipeline/block"
	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/pipeline/compound"
	"github.com/quadrille-rdf/quadrille/pipeline/expr"
	"github.com/quadrille-rdf/quadrille/pipeline/match"
	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/jsonpath"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/pushdown"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

var (
	seed  = flag.Uint64("seed", 1, "seed of the random documents, forms and conditions")
	forms = flag.Int("forms", 400, "how many random forms to try")
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func fill(t *testing.T, collection *mongo.Collection, docs []bson.D, indexed ...string) *mongo.Collection {
	must(collection.InsertMany(t.Context(), docs))
	for _, path := range indexed {
		must(collection.Indexes().CreateOne(t.Context(), mongo.IndexModel{Keys: bson.M{path: 1}}))
	}
	return collection
}

// corpus holds the same documents in memory and on a server, with and without indexes. Each _id is a position.
type corpus struct {
	generator
	docs        []document.Value
	collections []*mongo.Collection
}

// terms returns all that the form gives, and the document of each.
func (c *corpus) terms(records *plan.Records, form *plan.Form) (terms []rdf.Term, owners []int32) {
	for id, doc := range c.docs {
		inners := []document.Value{doc}
		if records.Iterator != nil {
			inners = slices.DeleteFunc(records.Iterator.Select(nil, doc), document.Value.IsAbsent)
		}
		for _, inner := range inners {
			record, _ := compound.PushDown(inner, doc, records.PushDowns)
			for _, term := range compound.Evaluate(form.Map, record, nil).Terms {
				terms, owners = append(terms, term), append(owners, int32(id))
			}
		}
	}
	return terms, owners
}

// keeps checks that the filter matches the owners of some terms, both in memory and on the server.
func (c *corpus) keeps(t *testing.T, what string, filter mongoql.Filter, owners, rows []int32) {
	t.Helper()
	layout := &block.Layout{}
	matcher := must(match.Compile([]mongoql.Filter{filter}, layout)).NewMatcher()
	docs := block.New(layout)
	docs.Load(c.docs)
	collection := pick(c.generator, c.collections...)
	cursor, err := collection.Find(t.Context(), filter.Document(), options.Find().SetProjection(bson.M{"_id": 1}).SetBatchSize(1e6))
	if err != nil {
		t.Fatalf("seed %d, %s: the server refuses %s: %v", *seed, what, filter, err)
	}
	var found []int32
	for cursor.Next(t.Context()) {
		found = append(found, cursor.Current.Lookup("_id").Int32())
	}
	for name, matched := range map[string][]int32{"pipeline/match": must(matcher.Match(docs))[0], collection.Name(): found} {
		if lost := slices.IndexFunc(rows, func(row int32) bool { return !slices.Contains(matched, owners[row]) }); lost >= 0 {
			t.Fatalf("seed %d, %s\n%s with %s\nloses %s", *seed, what, name, filter, mongoql.Format(c.docs[owners[rows[lost]]]))
		}
	}
}

// flatten reads references as the legacy RML vocabulary does.
func flatten(m *mapping.TermMap) *plan.Form {
	for _, reference := range m.References() {
		reference.Path = reference.Path.Then(jsonpath.Child(jsonpath.Selector{Kind: jsonpath.Flatten}))
	}
	return plan.NewForm(m, m)
}

func (c *corpus) tryForm(t *testing.T) (narrowed int) {
	source, object := c.maps()
	records, form := load(t, source, object, mapping.Options{Base: "http://base/", Trim: c.IntN(15) == 0, NoIRIEncoding: c.IntN(10) == 0})
	if c.IntN(8) == 0 {
		form = flatten(form.Map)
	}
	terms, owners := c.terms(records, form)
	if len(terms) == 0 {
		return 0
	}
	name, present := source+" "+form.Name, pushdown.Present(records, form)
	c.keeps(t, name, present, owners, column.Sequence(0, len(terms)))

	wanted := make([]rdf.Term, pick(c.generator, 1, 1, 3, 100))
	for i := range wanted {
		wanted[i] = pick(c.generator, terms...)
	}
	filter, _ := pushdown.Terms(records, form, wanted)
	c.keeps(t, fmt.Sprint(name, " gives ", wanted), filter, owners,
		slices.DeleteFunc(column.Sequence(0, len(terms)), func(row int32) bool { return !slices.Contains(wanted, terms[row]) }))

	shapes := column.NewShapes()
	for range 8 {
		condition := c.condition(terms, 2)
		batch := &column.Batch{Rows: len(terms), Columns: []*column.Terms{column.FromTerms(shapes, terms), column.Constant(shapes, pick(c.generator, terms...), len(terms))}}
		rows := must(expr.Compile(condition, []sparql.Var{"v", "w"}, expr.NewEnv(shapes, ""))).Filter(batch)
		if len(rows) == 0 {
			continue
		}
		what := name + " with " + sparql.FormatExpr(condition, rdf.Term.String)
		filter, possible := pushdown.Condition(records, form, "v", condition)
		general := plan.GeneralForm(terms[rows[0]].GeneralShape())
		if !possible || slices.ContainsFunc([]*plan.Form{form, general, plan.ConstantForm(terms[rows[0]]), plan.Any},
			func(form *plan.Form) bool { return !pushdown.Allows(form, "v", condition) }) {
			t.Fatalf("seed %d, %s is called impossible, but holds for %s", *seed, what, terms[rows[0]])
		}
		if !slices.Equal(filter, present) {
			c.keeps(t, what, filter, owners, rows)
			narrowed++
		}
	}
	return narrowed
}

func TestNoDocumentIsLost(t *testing.T) {
	_, db := testenv.Mongo(t)
	c := &corpus{generator: generator{rand.New(rand.NewPCG(*seed, 0))}}
	docs := make([]bson.D, 4*len(scalars))
	for id := range docs {
		docs[id] = c.document(id)
		c.docs = append(c.docs, document.Of(must(bson.Marshal(docs[id]))))
	}
	c.collections = []*mongo.Collection{fill(t, db.Collection("plain"), docs), fill(t, db.Collection("indexed"), docs, "f", "l", "a", "a.a", "a.b", "b")}
	narrowed := 0
	for range *forms {
		narrowed += c.tryForm(t)
	}
	if narrowed < *forms {
		t.Errorf("only %d conditions on %d forms asked for more than presence", narrowed, *forms)
	}
}

func TestLookupsExamineOnlyWhatTheyReturn(t *testing.T) {
	_, db := testenv.Mongo(t)
	binary := func(subtype byte, format string) func(int) any {
		return func(i int) any { return bson.Binary{Subtype: subtype, Data: fmt.Appendf(nil, format, i)} }
	}
	for name, key := range map[string]func(int) any{
		"integer":     func(i int) any { return i },
		"double":      func(i int) any { return float64(i) / 10 },
		"digits":      func(i int) any { return fmt.Sprint(i) },
		"text":        func(i int) any { return fmt.Sprint("a b", i) },
		"date":        func(i int) any { return bson.DateTime(i) },
		"ObjectId":    func(i int) any { return bson.ObjectID{0: 0xab, 11: byte(i)} },
		"UUID":        binary(4, "%16d"),
		"legacy UUID": binary(3, "%16d"),
		"binary":      binary(0, "z%7d"),
	} {
		docs := make([]bson.D, 200)
		for i := range docs {
			docs[i] = bson.D{{Key: "_id", Value: key(i)}, {Key: "f", Value: key(i)}, {Key: "list", Value: bson.A{key(i), key(i + 1)}}}
		}
		fill(t, db.Collection(name), docs, "f", "list")
		for path, want := range map[string]int{"$._id": 1, "$.f": 1, "$.list[*]": 2} {
			records, form := load(t, "", template("http://e/{"+path+"}"), mapping.Options{})
			for _, i := range []int{42, 123} {
				terms := compound.Evaluate(form.Map, document.Of(must(bson.Marshal(docs[i]))), nil).Terms[:1]
				filter, _ := pushdown.Terms(records, form, terms)
				var explained struct {
					ExecutionStats struct{ NReturned, TotalDocsExamined int }
				}
				find := bson.D{{Key: "find", Value: name}, {Key: "filter", Value: filter.Document()}}
				if err := db.RunCommand(t.Context(), bson.D{{Key: "explain", Value: find}}).Decode(&explained); err != nil {
					t.Fatal(err)
				}
				if stats := explained.ExecutionStats; stats.NReturned != want || stats.TotalDocsExamined != want ||
					!pushdown.Selective(filter, []string{"_id", "f", "list"}) {
					t.Errorf("%s: %s gives %+v, want %d of each from an index", name, filter, stats, want)
				}
			}
		}
	}
}
