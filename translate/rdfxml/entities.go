package rdfxml

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/syntax"
)

var (
	// internalEntity does not match parameter entities, nor those with a SYSTEM or PUBLIC identifier.
	internalEntity = regexp.MustCompile(`<!ENTITY\s+([^\s%]+)\s+("[^"]*"|'[^']*')\s*>`)
	reference      = regexp.MustCompile(`&[^\s&;]+;`)

	predefinedEntities = map[string]string{"lt": "<", "gt": ">", "amp": "&", "apos": "'", "quot": `"`}
)

// expander works out the text of entities.
type expander struct {
	*parser
	definitions, values map[string]string
}

// entities returns the values of the entities that the document uses. It charges for every use
// beforehand, since the decoder expands them without any limit.
func (p *parser) entities(doctype string, start, end int) map[string]string {
	x := expander{parser: p, definitions: map[string]string{}, values: map[string]string{}}
	for _, match := range internalEntity.FindAllStringSubmatch(doctype, -1) {
		if _, defined := x.definitions[match[1]]; !defined {
			x.definitions[match[1]] = match[2][1 : len(match[2])-1]
		}
	}
	if len(x.definitions) == 0 {
		return nil
	}
	for _, use := range reference.FindAllString(p.text[end:], -1) {
		entity := use[1 : len(use)-1]
		if _, defined := x.definitions[entity]; defined {
			x.use(entity, start, 0)
		}
	}
	return x.values
}

func (x *expander) use(entity string, offset, depth int) string {
	value, known := x.values[entity]
	if !known && x.err == nil {
		value = x.expand(entity, offset, depth)
		x.values[entity] = value
	}
	if x.charge(value, offset); x.err != nil {
		return ""
	}
	return value
}

// expand reads a definition as XML does: character references first, and then the result as content.
func (x *expander) expand(entity string, offset, depth int) string {
	definition, defined := x.definitions[entity]
	replacement := reference.ReplaceAllStringFunc(definition, decodeCharacter)
	switch {
	case !defined:
		x.fail(offset, "the entity &%s; is not defined in the document", syntax.Clip(entity))
	case depth > syntax.MaxNesting:
		x.fail(offset, "the entity &%s; refers to itself, or nests more than %d deep", syntax.Clip(entity), syntax.MaxNesting)
	case strings.Contains(replacement, "<"):
		x.fail(offset, "the entity &%s; holds markup, which is not supported", syntax.Clip(entity))
	}
	return reference.ReplaceAllStringFunc(replacement, func(use string) string {
		inner := use[1 : len(use)-1]
		if inner[0] == '#' {
			return decodeCharacter(use)
		}
		if value, ok := predefinedEntities[inner]; ok {
			return value
		}
		return x.use(inner, offset, depth+1)
	})
}

// decodeCharacter decodes a character reference, and leaves any other as it is.
func decodeCharacter(use string) string {
	digits, numeric := strings.CutPrefix(use[:len(use)-1], "&#")
	base := 10
	if hexadecimal, ok := strings.CutPrefix(digits, "x"); ok {
		digits, base = hexadecimal, 16
	}
	if code, err := strconv.ParseUint(digits, base, 21); numeric && err == nil {
		return string(rune(code))
	}
	return use
}
