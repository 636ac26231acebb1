package expr_test

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/random"
	"github.com/quadrille-rdf/quadrille/bench/reference"
	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/pipeline/expr"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

const base = "http://example.org/base/"

func typed(datatype string, forms ...string) (terms []rdf.Term) {
	for _, lexical := range forms {
		terms = append(terms, rdf.NewLiteral(lexical, rdf.XSD+datatype))
	}
	return terms
}

// families holds terms by general shape, so that a column of one family is uniform.
var families = [][]rdf.Term{
	typed("integer", "0", "1", "01", "-1", "2", "10", "101", "16777217", "9007199254740993", "9223372036854775807", "-9223372036854775808", "x", ""),
	typed("decimal", "1.0", "1", "0.1", "-2.5", "2.5", "0.0", "0.3333333333333333333333", "1e0"),
	typed("double", "1", "1.0E0", "0.1", "-0", "NaN", "INF", "-INF", "9007199254740992", "1e300", "-2.5"),
	typed("float", "1", "0.1", "16777216", "NaN"),
	typed("byte", "1", "-1", "300"),
	typed("boolean", "true", "false", "1", "0", "maybe"),
	typed("string", "", "a", "ab", "aab", "abc", "Abc", "b", "1", "10", " 1.5 ", "true", "a\x00", "a\x00b", "Straße", "ΟΔΟΣ", "a😀 b", "en", "en-US"),
	typed("string", "http://example.org/a", "http://example.org/ab", "2020-01-01T00:00:00Z", "^a", "i"),
	typed("dateTime", "2020-01-01T00:00:00Z", "2020-01-01T00:00:00", "2020-01-01T01:30:00+01:30", "2019-12-31T24:00:00", "-0044-03-15T12:00:00.50-05:00", "2020"),
	typed("date", "2020-01-01", "2020-01-01Z", "2020-01-01+00:00", "2020-01-03", "2020-02-30"),
	typed("time", "12:00:00", "13:00:00+01:00", "23:59:59.9"),
	typed("duration", "P1M", "P30D", "P1Y", "P12M", "-PT1.5S"),
	typed("gYear", "2020", "1"),
	{rdf.NewTagged("a", "en"), rdf.NewTagged("ab", "en"), rdf.NewTagged("", "en"), rdf.NewTagged("É", "en")},
	{rdf.NewTagged("a", "en-US"), rdf.NewTagged("b", "en-US")},
	{rdf.NewIRI("http://example.org/a"), rdf.NewIRI("http://example.org/ab"), rdf.NewIRI("http://example.org/aba"), rdf.NewIRI(rdf.XSDInteger)},
	{rdf.NewBlank("b1"), rdf.NewBlank("b11"), rdf.NewBlank("a")},
}

var (
	allTerms  = slices.Concat(families...)
	constants = slices.DeleteFunc(slices.Clone(allTerms), func(term rdf.Term) bool { return term.Kind == rdf.Blank })
	schema    = []sparql.Var{"a", "b", "c"}
)

func oneOf[T any](r *rand.Rand, items []T) T { return items[r.IntN(len(items))] }

// randomShape moves some of the term's text, perhaps none, into a prefix and a suffix.
func randomShape(r *rand.Rand, term rdf.Term) rdf.Shape {
	shape, runes := term.GeneralShape(), []rune(term.Value)
	if r.IntN(2) == 0 {
		start := r.IntN(len(runes) + 1)
		shape.Prefix, shape.Suffix = string(runes[:start]), string(runes[len(runes)-r.IntN(min(2, len(runes)-start+1)):])
	}
	return shape
}

// randomColumn is constant, uniform or mixed, and may have a selection with or without gaps.
func randomColumn(r *rand.Rand, shapes *column.Shapes, rows int) *column.Terms {
	pool := oneOf(r, [][]rdf.Term{allTerms, slices.Concat(families[:5]...), oneOf(r, families), oneOf(r, families), families[0], families[6]})
	uniform := r.IntN(2) == 0
	builder, shape := column.NewBuilder(shapes, rows, 0), randomShape(r, oneOf(r, pool))
	for builder.Len() < rows {
		term := oneOf(r, pool)
		if !uniform {
			if r.IntN(10) == 0 {
				term = rdf.Term{}
			}
			shape = randomShape(r, term)
		}
		payload := []byte(strings.TrimSuffix(strings.TrimPrefix(term.Value, shape.Prefix), shape.Suffix))
		if shape.Term(payload) == term {
			builder.Append(shapes.ID(shape), payload)
		}
	}
	terms := builder.Finish()
	if r.IntN(6) == 0 {
		terms = column.Constant(shapes, terms.Term(0), rows)
	}
	if r.IntN(2) == 0 {
		return terms
	}
	selection, gaps := make([]int32, rows), r.IntN(2)
	for i := range selection {
		selection[i] = int32(r.IntN(rows+gaps) - gaps)
	}
	return terms.Take(selection)
}

// trial is a random batch, and the same rows as a pattern.
type trial struct {
	*rand.Rand
	env    *expr.Env
	batch  *column.Batch
	values *sparql.Values
}

func newTrial(seed uint64) trial {
	r, shapes := rand.New(rand.NewPCG(seed, 0)), column.NewShapes()
	batch, values := &column.Batch{Rows: oneOf(r, []int{1, 3, 24})}, &sparql.Values{Vars: schema}
	values.Rows = make([][]rdf.Term, batch.Rows)
	for range schema {
		terms := randomColumn(r, shapes, batch.Rows)
		batch.Columns = append(batch.Columns, terms)
		for row := range values.Rows {
			values.Rows[row] = append(values.Rows[row], terms.Term(row))
		}
	}
	return trial{r, expr.NewEnv(shapes, base), batch, values}
}

func expected(t *testing.T, pattern sparql.Pattern, vars ...sparql.Var) [][]rdf.Term {
	t.Helper()
	answer, err := reference.Evaluate(&sparql.Query{Pattern: pattern, Vars: vars, Base: base}, nil, reference.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return answer.Rows
}

// agree compares Eval and Filter with the reference, and returns how many rows have a value.
func (c trial) agree(t *testing.T, seed uint64, e sparql.Expr) (bound int) {
	t.Helper()
	program, err := expr.Compile(e, schema, c.env)
	if err != nil {
		t.Fatalf("seed %d: %v", seed, err)
	}
	got, kept := program.Eval(c.batch), program.Filter(c.batch)
	pattern := &sparql.Extend{Input: &sparql.Extend{Input: c.values, Var: "value", Expr: e}, Var: "negation", Expr: sparql.NewCall("!", e)}
	for row, want := range expected(t, pattern, "value", "negation") {
		isKept := slices.Contains(kept, int32(row))
		if got.Len() != c.batch.Rows || got.Term(row) != want[0] || isKept != (want[1] == rdf.NewBoolean(false)) {
			t.Fatalf("seed %d: %s\nwith %v = %v\ngives %v (kept: %t), want %v",
				seed, sparql.FormatExpr(e, rdf.Term.String), schema, c.values.Rows[row], got.Term(row), isKept, want[0])
		}
		if got.Bound(row) {
			bound++
		}
	}
	return bound
}

func TestExpressionsAgreeWithReference(t *testing.T) {
	rows, bound := 0, 0
	for seed := range uint64(20_000) {
		c, vars := newTrial(seed), schema
		if seed%10 == 0 {
			vars = []sparql.Var{schema[0], "absent"}
		}
		bound += c.agree(t, seed, random.Expr(c.Rand, vars, constants, c.IntN(5)))
		rows += c.batch.Rows
	}
	if 3*bound < rows {
		t.Errorf("only %d of %d rows have a value, so the test shows little", bound, rows)
	}
}

func TestMembershipAgreesWithReference(t *testing.T) {
	for seed := range uint64(4000) {
		c := newTrial(seed)
		call := sparql.NewCall("IN", oneOf(c.Rand, []sparql.Expr{schema[0], schema[0], sparql.NewCall("+", schema[0])}))
		pool := oneOf(c.Rand, [][]rdf.Term{constants, slices.Concat(families[:4]...), oneOf(c.Rand, families)})
		for range c.IntN(1 + c.IntN(20)) {
			call.Args = append(call.Args, sparql.Constant{Term: oneOf(c.Rand, pool)})
		}
		c.agree(t, seed, call)
	}
}

func TestAggregatesAgreeWithReference(t *testing.T) {
	for seed := range uint64(4000) {
		c := newTrial(seed)
		aggregate := sparql.Aggregate{
			Var: "result", Arg: schema[0], Separator: "; ",
			Func: oneOf(c.Rand, []string{"COUNT", "SUM", "AVG", "MIN", "MAX", "SAMPLE", "GROUP_CONCAT"}),
		}
		if aggregate.Func == "COUNT" && c.IntN(2) == 0 {
			aggregate.Arg = nil
		}
		// The last group stays empty, and the rows come in two batches.
		members := make([][][]rdf.Term, 2+c.IntN(5))
		accumulator, middle := expr.NewAccumulator(aggregate, c.env), c.IntN(c.batch.Rows+1)
		for _, rows := range [][]int32{column.Sequence(0, middle), column.Sequence(middle, c.batch.Rows)} {
			groups, values := make([]int32, len(rows)), c.batch.Columns[0].Take(rows)
			for i, row := range rows {
				groups[i] = c.Int32N(int32(len(members) - 1))
				members[groups[i]] = append(members[groups[i]], c.values.Rows[row])
			}
			if aggregate.Arg == nil {
				values = nil
			}
			accumulator.Add(groups, values)
		}
		got := accumulator.Finish(len(members))
		for group, rows := range members {
			pattern := &sparql.Group{Input: &sparql.Values{Vars: schema, Rows: rows}, Aggregates: []sparql.Aggregate{aggregate}}
			if want := expected(t, pattern, "result")[0][0]; got.Term(group) != want {
				t.Fatalf("seed %d: %s of the first column of %v is %v, want %v", seed, aggregate.Func, rows, got.Term(group), want)
			}
		}
	}
}

func TestSortKeysAgreeWithReference(t *testing.T) {
	r, shapes := rand.New(rand.NewPCG(1, 0)), column.NewShapes()
	terms, builder := slices.Concat(allTerms, allTerms, []rdf.Term{{}}), column.NewBuilder(shapes, 0, 0)
	for _, term := range terms {
		shape := randomShape(r, term)
		builder.Append(shapes.ID(shape), []byte(term.Value[len(shape.Prefix):len(term.Value)-len(shape.Suffix)]))
	}
	built := builder.Finish()
	for i, a := range terms {
		for j, b := range terms {
			both := expr.AppendSortKey(nil, built, i)
			size := len(both)
			both = expr.AppendSortKey(both, built, j)
			keyA, keyB, want := both[:size], both[size:], reference.Compare(a, b)
			if bytes.Compare(keyA, keyB) != want || want != 0 && bytes.HasPrefix(keyA, keyB) {
				t.Fatalf("%v and %v have the keys %x and %x, want the order %d", a, b, keyA, keyB, want)
			}
		}
	}
}
