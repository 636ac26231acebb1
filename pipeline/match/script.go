package match

// A compiled $where follows JavaScript's operators on the values that the server's engine makes of BSON. Only
// int32, double, string, symbol, boolean and null become primitives. Everything else is an object, even a long,
// and two objects are equal only if they are the same one: this.a == this.b fails for two equal dates.
// A document on which the script would throw, by reading a field of a missing one, does not match.

import (
	"bytes"
	"cmp"
	"math"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/pipeline/block"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
)

// verdict is the truth of a script's value.
type verdict uint8

const (
	no verdict = iota
	yes
	threw
)

func verdictOf(holds bool) verdict {
	if holds {
		return yes
	}
	return no
}

type (
	scriptTest  func(b *block.Block, row int) verdict
	scriptValue func(b *block.Block, row int) jsValue
)

func compileTest(s *mongoql.Script, layout *block.Layout) scriptTest {
	switch s.Op {
	case "!":
		operand := compileTest(s.Args[0], layout)
		return func(b *block.Block, row int) verdict { return [...]verdict{yes, no, threw}[operand(b, row)] }
	case "==", "===", "<", "<=", ">", ">=":
		return compileComparison(s, layout)
	}
	value := compileValue(s, layout)
	return func(b *block.Block, row int) verdict { return value(b, row).truth() }
}

func compileComparison(s *mongoql.Script, layout *block.Layout) scriptTest {
	left, right := compileValue(s.Args[0], layout), compileValue(s.Args[1], layout)
	holds := looselyEqual
	if wanted, ok := orderings[s.Op]; ok {
		holds = func(x, y jsValue) bool { return ordered(wanted, x, y) }
	} else if s.Op == "===" {
		holds = strictlyEqual
	}
	general := func(b *block.Block, row int) verdict {
		x, y := left(b, row), right(b, row)
		if x.kind == jsThrown || y.kind == jsThrown {
			return threw
		}
		return verdictOf(holds(x, y))
	}
	if s.Op[0] != '=' || len(s.Args[0].Path) != 1 || len(s.Args[1].Path) != 1 {
		return general
	}
	first, second := layout.Slot(s.Args[0].Path[0]), layout.Slot(s.Args[1].Path[0])
	return func(b *block.Block, row int) verdict {
		if x, y := b.Field(first, row), b.Field(second, row); x.Type == y.Type && (x.Type == bson.TypeString || x.Type == bson.TypeInt32) {
			return verdictOf(bytes.Equal(x.Data, y.Data))
		}
		return general(b, row)
	}
}

func compileValue(s *mongoql.Script, layout *block.Layout) scriptValue {
	switch s.Op {
	case mongoql.ScriptLiteral:
		literal := jsValueOf(s.Value)
		return func(*block.Block, int) jsValue { return literal }
	case mongoql.ScriptField:
		slot := layout.Slot(s.Path[0])
		return func(b *block.Block, row int) jsValue {
			v := jsValueOf(b.Field(slot, row))
			for _, name := range s.Path[1:] {
				v = v.property(name)
			}
			return v
		}
	case "&&", "||":
		left, right, goOn := compileValue(s.Args[0], layout), compileValue(s.Args[1], layout), verdictOf(s.Op == "&&")
		return func(b *block.Block, row int) jsValue {
			if v := left(b, row); v.truth() != goOn {
				return v
			}
			return right(b, row)
		}
	}
	test := compileTest(s, layout)
	return func(b *block.Block, row int) jsValue {
		return [...]jsValue{{kind: jsBoolean}, {kind: jsBoolean, number: 1}, {kind: jsThrown}}[test(b, row)]
	}
}

func strictlyEqual(x, y jsValue) bool {
	switch {
	case x.kind != y.kind:
		return false
	case x.kind == jsString:
		return bytes.Equal(x.data, y.data)
	case x.kind == jsObject:
		// MinKey and MaxKey, which have no bytes, are singletons.
		return x.source == y.source && len(x.data) == len(y.data) && (len(x.data) == 0 || &x.data[0] == &y.data[0])
	}
	return x.number == y.number
}

func looselyEqual(x, y jsValue) bool {
	switch {
	case x.kind == y.kind:
		return strictlyEqual(x, y)
	case x.isNullish() || y.isNullish():
		return x.isNullish() && y.isNullish()
	case x.kind == jsObject || y.kind == jsObject:
		return looselyEqual(x.primitive(false), y.primitive(false))
	}
	return x.toNumber() == y.toNumber()
}

func ordered(wanted ordering, x, y jsValue) bool {
	x, y = x.primitive(true), y.primitive(true)
	if x.kind == jsString && y.kind == jsString {
		return wanted.holds(compareUTF16(x.data, y.data))
	}
	a, b := x.toNumber(), y.toNumber()
	return !math.IsNaN(a) && !math.IsNaN(b) && wanted.holds(cmp.Compare(a, b))
}

// compareUTF16 orders UTF-8 texts by their UTF-16 code units, in which U+10000 comes before U+E000.
func compareUTF16(a, b []byte) int {
	for i := range min(len(a), len(b)) {
		if a[i] != b[i] {
			if min(a[i], b[i]) >= 0xEE && (a[i] >= 0xF0) != (b[i] >= 0xF0) {
				return cmp.Compare(b[i], a[i])
			}
			return cmp.Compare(a[i], b[i])
		}
	}
	return cmp.Compare(len(a), len(b))
}
