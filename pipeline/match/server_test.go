package match

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
)

func TestMain(m *testing.M) { testenv.Main(m) }

// oracle is a collection on a real server. The _id of each document is its position.
type oracle struct {
	*testing.T
	collection *mongo.Collection
	docs       [][]byte
}

func newOracle(t *testing.T, docs [][]byte) oracle {
	_, db := testenv.Mongo(t)
	// The engine follows 6.0. Early releases of 5.0 differ on the $mod of a number beyond 64 bits.
	testenv.NeedMongo(t, db, 6, 0)
	if _, err := db.Collection("c").InsertMany(t.Context(), docs); err != nil {
		t.Fatal(err)
	}
	return oracle{t, db.Collection("c"), docs}
}

func (o oracle) run(q *mongoql.Query) (docs []bson.Raw, err error) {
	find := options.Find().SetSkip(q.Skip).SetLimit(q.Limit).SetBatchSize(int32(len(o.docs) + 1))
	if q.Projection != nil {
		find.SetProjection(q.Projection)
	}
	if q.Sort != nil {
		find.SetSort(q.Sort)
	}
	cursor, err := o.collection.Find(o.Context(), q.Filter.Document(), find)
	if err == nil {
		err = cursor.All(o.Context(), &docs)
	}
	return docs, err
}

func (o oracle) matches(filter mongoql.Filter) (rows []int32) {
	docs, err := o.run(&mongoql.Query{Filter: filter})
	if err != nil {
		o.Fatalf("%v: %v", filter, err)
	}
	for _, doc := range docs {
		rows = append(rows, doc.Lookup("_id").Int32())
	}
	return rows
}

func (o oracle) expectRows(filter mongoql.Filter, got, want []int32) {
	o.Helper()
	for row := range int32(len(o.docs)) {
		if wanted := slices.Contains(want, row); slices.Contains(got, row) != wanted {
			o.Errorf("%v on %s: want %v", filter, show(o.docs[row]), wanted)
			return
		}
	}
}

func show(doc []byte) string { return mongoql.Format(document.Of(doc)) }

func TestFiltersAgreeWithServer(t *testing.T) {
	g := newGenerator(t)
	o := newOracle(t, g.documents(t, 300))
	filters := make([]mongoql.Filter, 1500)
	for i := range filters {
		filters[i] = parseFilter(t, g.filter(2, true))
	}
	for i, got := range mustMatch(t, o.docs, filters...) {
		o.expectRows(filters[i], got, o.matches(filters[i]))
	}
}

// Servers differ on decimals that are no integers, so those are left out.
func TestBitsAgreeWithServer(t *testing.T) {
	texts := []string{`a: NumberDecimal("6.0")`, `a: [1, 2]`, `b: 1`}
	for _, scalar := range slices.Concat(usualScalars, rareScalars) {
		if !strings.Contains(scalar, "Decimal") {
			texts = append(texts, "a: "+scalar)
		}
	}
	o := newOracle(t, parseDocuments(t, texts...))
	for operator := range strings.FieldsSeq("$bitsAllSet $bitsAnySet $bitsAllClear $bitsAnyClear") {
		for mask := range strings.FieldsSeq(`0 1 6 [0,8] [100] BinData(0,"AAE=")`) {
			filter := parseFilter(t, "{a: {"+operator+": "+mask+"}}")
			o.expectRows(filter, mustMatch(t, o.docs, filter)[0], o.matches(filter))
		}
	}
}

// The matcher is the oracle here, since the test above ties it to the server.
func TestFilterAlgebra(t *testing.T) {
	g := newGenerator(t)
	o := oracle{T: t, docs: g.documents(t, 200)}
	for range 1500 {
		parts := []string{g.filter(1, true), g.filter(0, true), fmt.Sprintf("{a: %s}", g.scalar()), fmt.Sprintf("{a: %s}", g.scalar()),
			fmt.Sprintf("{$where: %q}", g.script(0)), "{a: {$exists: false}}"}
		combination := func() string {
			return "{" + pick(g, "$and", "$and", "$or", "$nor") + ": [" + g.several(1, 2, func() string { return pick(g, parts...) }) + "]}"
		}
		x, y := combination(), combination()
		a, b, either := parseFilter(t, x), parseFilter(t, y), parseFilter(t, "{$or: ["+x+", "+y+"]}")
		rows := mustMatch(t, o.docs, either, mongoql.Or(a, b), mongoql.And(either, mongoql.Superset(either)))
		o.expectRows(mongoql.Or(a, b), rows[1], rows[0])
		o.expectRows(either, rows[2], rows[0])
	}
}

// The server runs all the scripts in one call for each document, since it takes long to enter its engine.
func TestWhereAgreesWithServer(t *testing.T) {
	g := newGenerator(t)
	o := newOracle(t, g.documents(t, 300))
	var compiled, interpreted []mongoql.Filter
	var calls []string
	for range 400 {
		script := g.script(2)
		guarded := "try { return !!(" + script + ") } catch (e) { return false }"
		compiled = append(compiled, mongoql.Filter{mongoql.NewClause("$where", pick(g, script, "function() { return "+script+"; }"))})
		interpreted = append(interpreted, mongoql.Filter{mongoql.NewClause("$where", guarded)})
		calls = append(calls, "(function() {"+guarded+"}).call(obj)")
		if !mongoql.Local(compiled[len(compiled)-1][0]) {
			t.Fatalf("%s was not compiled", script)
		}
	}
	body := "function(obj) { return [" + strings.Join(calls, ",") + "] }"
	verdicts, err := o.run(&mongoql.Query{Projection: mongoql.NewClause("v", bson.M{
		"$function": bson.M{"body": body, "args": bson.A{"$$ROOT"}, "lang": "js"}}).Raw()})
	if err != nil {
		t.Fatal(err)
	}
	want := make([][]int32, len(calls))
	for row, doc := range verdicts {
		for i, holds := range mongoql.ItemsOf(document.Of(doc).Field("v")) {
			if mongoql.Truthy(holds) {
				want[i] = append(want[i], int32(row))
			}
		}
	}
	for _, filters := range [][]mongoql.Filter{compiled, interpreted[:60]} {
		for i, got := range mustMatch(t, o.docs, filters...) {
			o.expectRows(filters[i], got, want[i])
		}
	}
}

func TestFormsOfWhereAgreeWithServer(t *testing.T) {
	o := newOracle(t, parseDocuments(t, `a: 1, b: "1"`, `a: NumberLong(2), b: NumberLong(2)`, `a: "x", c: [1, 2]`,
		`a: ISODate("2020-01-01"), b: ObjectId("5ca4bbc7a2dd94ee5816238c")`))
	for _, code := range []string{
		"this.a == this.b", "this.a != this.b;", "return this.a == 2", "var x = 1; (this.a) == x", "this.a == 1; true",
		"/* c */ function f() { return obj.a == 1 };", "function() { this.a == 1 }", "function() { return\nthis.a }",
		"if (this.a) { true }", "if (this.a == 1) return true; this.a", "(function() { return false })", "() => false",
		"this.c && this.c.some(function(x) { return x == 2 })", "this.a > ISODate('2019-01-01T00:00:00')",
		"this.b && this.b.str == '5ca4bbc7a2dd94ee5816238c'", "this.a instanceof NumberLong", "this.hasOwnProperty('c')",
	} {
		filter := mongoql.Filter{mongoql.NewClause("$where", code)}
		o.expectRows(filter, mustMatch(t, o.docs, filter)[0], o.matches(filter))
	}
}

// expectRegex leaves out what only a server evaluates, if that server folds the case of a named class.
func (o oracle) expectRegex(filter mongoql.Filter) {
	o.Helper()
	if text := fmt.Sprint(filter); strings.Contains(text, `p{L`) && !mongoql.Local(filter[0]) && o.foldsClasses() {
		return
	}
	o.expectRows(filter, mustMatch(o.T, o.docs, filter)[0], o.matches(filter))
}

func (o oracle) foldsClasses() bool {
	return o.matches(parseFilter(o.T, `{$expr: {$regexMatch: {input: "a", regex: "\\p{Lu}", options: "i"}}}`)) != nil
}

func TestRegexesAgreeWithServer(t *testing.T) {
	g := newGenerator(t)
	var texts []string
	for range 200 {
		letter := func() string {
			return pick(g, "a", "a", "b", "B", "é", "É", "1", " ", `\n`, `\v`, "-", "]", `\u212a`, `\u00a0`)
		}
		texts = append(texts, `a: "`+strings.ReplaceAll(g.several(0, 4, letter), ", ", "")+`"`)
	}
	o := newOracle(t, parseDocuments(t, texts...))
	atoms := append(strings.Fields(`a b k é . a* b+? (a|b) (a|$) | ^ $ \A \z \Z \b \B \d \D \s \S \w \W \h \v \n \p{Lu} \pL \x{e9} \Qa-\E
		[a-b] [^a] []a] [\s-] [^\S] [\d\]] [[:digit:]] (?i) (?-i:b) (?s:.) (?m) (?x) (?=a) (?<!a) (a)\1 a{2}`), "#c\n", " ", "\n")
	for range 700 {
		pattern := strings.ReplaceAll(g.several(1, 4, func() string { return pick(g, atoms...) }), ", ", "")
		filter := mongoql.Filter{mongoql.NewClause("a", bson.Regex{Pattern: pattern, Options: pick(g, "", "", "i", "m", "s", "x", "im")})}
		o.expectRegex(filter)
	}
}

// Under the flag i, the letters in brackets fold and the named classes do not.
func TestBracketsAgreeWithServer(t *testing.T) {
	var texts []string
	for letter := range strings.FieldsSeq(`a k K s i z é É ſ \u212a 1 _ - ^ . \u00a0 \u2028 \n aa`) {
		texts = append(texts, `a: "`+letter+`"`)
	}
	o := newOracle(t, parseDocuments(t, texts...))
	patterns := strings.Fields(`a{01} ^a{002,02}$ a{0,00}k`)
	for members := range strings.FieldsSeq(`\W \w \W_ \w.- a\d- \w^é k\S \p{Lu} \p{Ll}k [:alpha:] [:^alpha:] [:upper:] [:^lower:]é [:space:] [:word:]`) {
		patterns = append(patterns, "["+members+"]", "^[^"+members+"]+$", "(?=.)["+members+"]")
	}
	for _, pattern := range patterns {
		for _, flags := range []string{"", "i"} {
			filter := mongoql.Filter{mongoql.NewClause("a", bson.Regex{Pattern: pattern, Options: flags})}
			o.expectRegex(filter)
		}
	}
	if edge := mongoql.NewClause("a", bson.Regex{Pattern: "[[:<:]]a"}); mongoql.Local(edge) {
		t.Error("the start of a word is not left to the server")
	}
	for pattern, local := range map[string]bool{`\p{Lu}`: true, `(?i)\pL`: true, `(?i)\p{Lu}`: false, `(?i)[a\P{Ll}]`: false} {
		if mongoql.Local(mongoql.NewClause("a", bson.Regex{Pattern: pattern})) != local {
			t.Errorf("%s: want it evaluated in the engine: %v", pattern, local)
		}
	}
}

func derive(ctx context.Context, q *mongoql.Query, docs [][]byte) (result [][]byte, _ error) {
	read := func(_ context.Context, yield func(pipeline.Documents) error) error {
		for chunk := range slices.Chunk(docs, 7) {
			if err := yield(pipeline.Documents{Raw: chunk}); err != nil {
				return err
			}
		}
		return nil
	}
	err := Derive(read, q, 5)(ctx, func(docs pipeline.Documents) error {
		result = append(result, docs.Raw...)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return result, nil
}

func (o oracle) expectDerived(text string) {
	o.Helper()
	query := parse(o, text)
	want, serverErr := o.run(query)
	got, err := derive(o.Context(), query, o.docs)
	switch {
	case errors.Is(err, ErrNeedsServer) || serverErr != nil && strings.Contains(serverErr.Error(), "parallel arrays"):
	case (err == nil) != (serverErr == nil) || len(got) != len(want):
		o.Errorf("%s: got %d documents, %v; want %d, %v", text, len(got), err, len(want), serverErr)
	default:
		for i := range got {
			if !bytes.Equal(got[i], want[i]) && show(got[i]) != show(want[i]) {
				o.Errorf("%s\n got %s\nwant %s", text, show(got[i]), show(want[i]))
				return
			}
		}
	}
}

func TestDeriverAgreesWithServer(t *testing.T) {
	g := newGenerator(t)
	o := newOracle(t, g.documents(t, 100))
	for range 600 {
		values := pick(g, []string{"0", "0", "{$slice: -1}"}, []string{"1", "1", "true", "{$slice: [1, 1]}"}, []string{"1", "0", `"$b.a"`})
		projection := g.several(0, 2, func() string {
			return pick(g, fmt.Sprintf("%q: %s", g.path(), pick(g, values...)), fmt.Sprintf("%q: %s", g.path(), pick(g, values...)),
				pick(g, "_id: 0", "_id: 1", "b: {a: 1}", "c: {$elemMatch: {$gt: 0}}", `x: {$ifNull: ["$a", "none"]}`))
		})
		order := pick(g, "", "$natural: -1", fmt.Sprintf("%q: %d, _id: -1", pick(g, "a", "b", "a.a", "b.a.b"), pick(g, 1, -1)))
		o.expectDerived(fmt.Sprintf("db.c.find(%s, {%s}).sort({%s}).skip(%d).limit(%d)",
			pick(g, "{}", "{}", g.filter(0, false)), projection, order, pick(g, 0, 0, 3), pick(g, 0, 0, 5)))
	}
}

func TestFunctionsAgreeWithServer(t *testing.T) {
	g := newGenerator(t)
	operands := strings.Fields(`null 0 2 -7 2147483647 NumberLong(3) 9223372036854775807 1.5 NumberDecimal("2.50") "Aé" [1,2] Date(1e12) true`)
	var texts []string
	for range 60 {
		texts = append(texts, "a: "+pick(g, operands...)+", b: "+pick(g, operands...))
	}
	o := newOracle(t, parseDocuments(t, texts...))
	spellsArrays := testenv.MongoSince(t, o.collection.Database(), 8, 3)
	for row, text := range texts {
		for name := range strings.FieldsSeq("$in $arrayElemAt $concat $add $subtract $multiply $divide $mod") {
			o.expectDerived(fmt.Sprintf(`db.c.find({_id: %d}, {a: 1, b: 1, v: {%s: ["$a", "$b"]}})`, row, name))
		}
		for name := range strings.FieldsSeq("$size $strLenCP $strLenBytes $toLower $toUpper $toString $year $month $dayOfMonth $abs") {
			if name == "$toString" && spellsArrays && strings.HasPrefix(text, "a: [") {
				continue // The engine refuses it, as older servers do.
			}
			o.expectDerived(fmt.Sprintf(`db.c.find({_id: %d}, {a: 1, v: {%s: "$a"}})`, row, name))
		}
	}
}

func TestTheEdgesOfArithmeticAgreeWithServer(t *testing.T) {
	texts := []string{`a: -0.0`, `a: NumberDecimal("-0")`, `a: -2147483648`, `a: -9223372036854775808`, `a: NumberDecimal("-1E+6000")`}
	o := newOracle(t, parseDocuments(t, texts...))
	for row := range texts {
		o.expectDerived(fmt.Sprintf(`db.c.find({_id: %d}, {v: {$abs: "$a"}})`, row))
		o.expectDerived(fmt.Sprintf(`db.c.find({_id: %d}, {v: {$mod: ["$a", 3]}})`, row))
	}
}
