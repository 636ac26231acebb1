package jsonpath

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/document"
)

// String returns the path in one spelling, which is RFC 9535's but for Flatten, written "[*?]", and size().
// Paths print alike exactly when they are equal.
func (p *Path) String() string { return p.from("$") }

func (p *Path) from(root string) string {
	var text strings.Builder
	text.WriteString(root)
	for _, segment := range p.Segments {
		text.WriteString(segment.String())
	}
	return text.String()
}

// String returns the segment as it stands in a path.
func (s Segment) String() string {
	dots := ""
	if s.Descendant {
		dots = ".."
	}
	if len(s.Selectors) == 1 {
		if name := s.Selectors[0].Name; name != "" && strictName.FindString(name) == name {
			return max(dots, ".") + name
		}
	}
	return dots + "[" + join(s.Selectors, Selector.String, ",") + "]"
}

// String returns the selector as it stands between brackets.
func (s Selector) String() string {
	switch s.Kind {
	case Name:
		return quote(s.Name)
	case Wildcard:
		return "*"
	case Index:
		return strconv.FormatInt(s.Index, 10)
	case Slice:
		text := bound(s.Start) + ":" + bound(s.End)
		if s.Step != 1 {
			text += ":" + bound(&s.Step)
		}
		return text
	case Filter:
		return "?" + s.Filter.String()
	default:
		return "*?"
	}
}

func bound(value *int64) string {
	if value == nil {
		return ""
	}
	return strconv.FormatInt(*value, 10)
}

// String returns the expression as it stands in a filter.
func (c *Condition) String() string {
	switch {
	case c.Op == opPath && c.Absolute:
		return c.Path.from("$")
	case c.Op == opPath:
		return c.Path.from("@")
	case c.Op == opLiteral:
		return literalText(c.Literal)
	case c.Op == "!":
		return "!(" + c.Args[0].String() + ")"
	case c.isChain() || slices.Contains(comparisons, c.Op):
		return join(c.Args, (*Condition).operandText, " "+c.Op+" ")
	default:
		return c.Op + "(" + join(c.Args, (*Condition).String, ", ") + ")"
	}
}

func (c *Condition) isChain() bool { return c.Op == "||" || c.Op == "&&" }

func (c *Condition) operandText() string {
	if c.isChain() {
		return "(" + c.String() + ")"
	}
	return c.String()
}

func literalText(value document.Value) string {
	switch value.Type {
	case bson.TypeString:
		return quote(string(value.StringBytes()))
	case bson.TypeBoolean:
		return strconv.FormatBool(value.Raw().Boolean())
	case bson.TypeNull:
		return "null"
	default:
		return numberText(value)
	}
}

func join[T any](items []T, text func(T) string, separator string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = text(item)
	}
	return strings.Join(texts, separator)
}

func quote(text string) string {
	quoted := []byte{'\''}
	for _, b := range []byte(text) {
		switch {
		case b == '\'' || b == '\\':
			quoted = append(quoted, '\\', b)
		case b < ' ':
			quoted = fmt.Appendf(quoted, `\u%04x`, b)
		default:
			quoted = append(quoted, b)
		}
	}
	return string(append(quoted, '\''))
}
