package mapping

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
)

// constructor is one part of a mixed-syntax path (xR2RML section 3.2.2.2), such as CSV(2).
// A reference that is no such path is one constructor with no name.
type constructor struct{ name, expression string }

var (
	constructorStart = regexp.MustCompile(`^\s*(Column|CSV|TSV|JSONPath|XPath)\(`)
	embeddedFormats  = map[string]FileFormat{"CSV": CSV, "TSV": TSV, "JSONPath": JSON, "XPath": XML}
)

// splitMixedPath returns at least one constructor.
func splitMixedPath(text string) ([]constructor, error) {
	if !constructorStart.MatchString(text) {
		return []constructor{{expression: text}}, nil
	}
	var constructors []constructor
	for {
		match := constructorStart.FindStringSubmatch(text)
		if match == nil {
			return nil, fmt.Errorf("expected Column(, CSV(, TSV(, JSONPath( or XPath( at %q", text)
		}
		expression, rest, err := cutExpression(text[len(match[0]):])
		if err != nil {
			return nil, err
		}
		constructors = append(constructors, constructor{match[1], strings.TrimSpace(expression)})
		if rest = strings.TrimSpace(rest); rest == "" {
			return constructors, nil
		}
		if rest[0] != '/' {
			return nil, fmt.Errorf(`expected "/" at %q`, rest)
		}
		text = rest[1:]
	}
}

// cutExpression reads up to the closing parenthesis. The specification wants all of "/(){}" escaped, but only
// a parenthesis without its partner has to be.
func cutExpression(text string) (expression, rest string, err error) {
	var unescaped []byte
	depth := 0
	for i := 0; i < len(text); i++ {
		switch {
		case text[i] == '\\' && i+1 < len(text) && strings.IndexByte("/(){}", text[i+1]) >= 0:
			i++
		case text[i] == '(':
			depth++
		case text[i] == ')' && depth == 0:
			return string(unescaped), text[i+1:], nil
		case text[i] == ')':
			depth--
		}
		unescaped = append(unescaped, text[i])
	}
	return "", "", errors.New("missing closing parenthesis")
}
