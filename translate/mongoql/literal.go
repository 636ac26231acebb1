package mongoql

import (
	"math"
	"strconv"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/document"
)

// MaxDepth limits the nesting of a query's text. The server stops at 200 levels.
const MaxDepth = 256

// parser reads the values and the calls of a query.
type parser struct {
	scanner
	depth int
	// keys lists every key that was read, so that a fault found later in the BSON can be placed in the text.
	keys []placedKey
}

type placedKey struct {
	name       string
	start, end int
	value      document.Value
}

var null = document.Value{Type: bson.TypeNull}

// ValueOf marshals a value of one of the driver's own types, which cannot fail.
func ValueOf(native any) document.Value {
	valueType, data, _ := bson.MarshalValue(native)
	return document.Value{Type: valueType, Data: data}
}

func (p *parser) value() document.Value {
	if p.depth++; p.depth > MaxDepth {
		p.failAt(p.skip(), "the query is nested more than %d levels deep", MaxDepth)
	}
	defer func() { p.depth-- }()
	start := p.skip()
	switch c := p.peek(); {
	case p.accept('{'):
		return p.object(start)
	case p.accept('['):
		return ArrayOf(p.values(']'))
	case isQuote(c):
		return ValueOf(p.quoted())
	case c == '/':
		pattern, flags := p.regex()
		return p.checked(start)(shellRegex(pattern, flags))
	case c == '-' || c == '+' || c == '.' || c >= '0' && c <= '9':
		return p.number()
	}
	return p.named(start)
}

// checked places the error of a conversion at an offset.
func (p *parser) checked(offset int) func(document.Value, error) document.Value {
	return func(v document.Value, err error) document.Value {
		if err != nil {
			p.failAt(offset, "%v", err)
			return null
		}
		return v
	}
}

func (p *parser) values(closing byte) []document.Value {
	var items []document.Value
	p.list(closing, func() { items = append(items, p.value()) })
	return items
}

// object reads a document. A repeated key keeps its first place and its last value, as in JavaScript.
func (p *parser) object(start int) document.Value {
	var fields []field
	places := map[string]int{}
	p.list('}', func() {
		keyStart := p.skip()
		name := p.key()
		p.expect(':')
		f := field{name, p.value()}
		if name == string(OpWhere) && f.value.Type == bson.TypeJavaScript {
			f.value.Type = bson.TypeString
		}
		p.keys = append(p.keys, placedKey{name, keyStart, p.at, f.value})
		if place, repeated := places[name]; repeated {
			fields[place] = f
		} else {
			places[name] = len(fields)
			fields = append(fields, f)
		}
	})
	if p.err != nil {
		return null
	}
	return p.checked(start)(unwrapExtendedJSON(documentOf(fields...)))
}

func (p *parser) key() string {
	start := p.skip()
	if isQuote(p.peek()) {
		name := p.quoted()
		if strings.ContainsRune(name, 0) {
			p.failAt(start, "a key cannot hold a NUL character")
		}
		return name
	}
	// The shell wants quotes around a dotted path, but other readers of mappings do not.
	name := p.while(func(r rune) bool { return isNameRune(r) || r == '.' })
	if name == "" {
		p.unexpected("a key")
	}
	return name
}

// number keeps every digit of an integer that fits in 64 bits, where the shell would round it to a double.
func (p *parser) number() document.Value {
	start, previous := p.at, 'e'
	text := p.while(func(r rune) bool {
		ok := isNameRune(r) || r == '.' || (r == '+' || r == '-') && (previous == 'e' || previous == 'E')
		previous = r
		return ok
	})
	if integer, err := strconv.ParseInt(text, 0, 64); err == nil {
		if integer == int64(int32(integer)) {
			return ValueOf(int32(integer))
		}
		return ValueOf(integer)
	}
	number, err := strconv.ParseFloat(text, 64)
	if err != nil && !math.IsInf(number, 0) {
		p.failAt(start, "%q is not a number", text)
	}
	return ValueOf(number)
}

var constants = map[string]document.Value{
	"true": ValueOf(true), "false": ValueOf(false), "null": null, "undefined": {Type: bson.TypeUndefined},
	"NaN": ValueOf(math.NaN()), "Infinity": ValueOf(math.Inf(1)),
	"MinKey": {Type: bson.TypeMinKey}, "MaxKey": {Type: bson.TypeMaxKey},
}

func (p *parser) named(start int) document.Value {
	name := p.name()
	if name == "new" {
		name = p.name()
	}
	constant, isConstant := constants[name]
	switch {
	case name == "":
		p.unexpected("a value")
	case name == "function":
		p.skipFunction(start)
		return ValueOf(bson.JavaScript(p.text[start:p.at]))
	case isConstant:
		if strings.HasSuffix(name, "Key") && p.accept('(') {
			p.expect(')')
		}
		return constant
	case p.accept('('):
		if args := p.values(')'); p.err == nil {
			return p.checked(start)(construct(name, args))
		}
	default:
		p.failAt(start, "unknown name %s: a string needs quotes", name)
	}
	return null
}
