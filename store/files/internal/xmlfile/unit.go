package xmlfile

// An XML file is read a unit at a time. The tree in memory is one unit, whole, and its ancestors with their
// attributes only. The unit is the lowest step of the iterator below which everything lies that the iterator and
// the references can see. For the iterator /shop/order/item:
//
//	references           unit
//	name, ../@id         /shop/order/item
//	name, ../customer    /shop/order
//	name, /shop/name     the whole document
//
// The analysis looks at the expressions' text, and takes the larger unit whenever in doubt.

import (
	"regexp"
	"strings"
)

const (
	namePattern = `(?:[\pL_][\pL\pN_.-]*:)?(?:[\pL_][\pL\pN_.-]*|\*)`
	// unbounded is more levels than any iterator has.
	unbounded = 1 << 20
)

var (
	stringLiteral = regexp.MustCompile(`"[^"]*"|'[^']*'`)
	innerBrackets = regexp.MustCompile(`\[[^\[\]]*\]`)
	childStep     = regexp.MustCompile(`^(//?` + namePattern + `)(?:[/\[]|$)`)
	outerAttr     = regexp.MustCompile(`^(?:(?:\.\.?|(?:parent|ancestor|ancestor-or-self)::` + namePattern + `)/)+@` + namePattern + `$`)
	anywhere      = regexp.MustCompile(`(?:^|[\s(\[,|=<>+-]|[\w)\].]\*)/|(?:ancestor|ancestor-or-self|preceding|following)\s*::|\bid\s*\(`)
	oneLevelUp    = regexp.MustCompile(`\.\.|(?:parent|-sibling)\s*::`)
	positional    = regexp.MustCompile(`\b(?:position|last)\s*\(`)
	// boolean matches predicates that cannot be a number, which would select by position.
	boolean = regexp.MustCompile(`^@?` + namePattern + `$|^[^()]*[=<>]|^(?:not|contains|starts-with)\([^()]*\)$`)
)

// unitPath returns the path of the units, without predicates, or "" if the whole document is needed.
func unitPath(iterator string, references []string) string {
	rest := stringLiteral.ReplaceAllString(strings.TrimSpace(iterator), "''")
	if strings.Contains(withoutPredicates(rest), "|") {
		return ""
	}
	if !strings.HasPrefix(rest, "/") {
		rest = "/" + rest
	}
	var steps []string
	depth := unbounded
	for match := childStep.FindStringSubmatch(rest); match != nil; match = childStep.FindStringSubmatch(rest) {
		steps, rest = append(steps, match[1]), rest[len(match[1]):]
		for strings.HasPrefix(rest, "[") {
			var predicate string
			predicate, rest = cutPredicate(rest)
			depth = min(depth, len(steps)-predicateReach(predicate))
		}
	}
	if rest != "" && reach("self"+rest) > 0 {
		return ""
	}
	depth = min(depth, len(steps))
	for _, reference := range references {
		depth = min(depth, len(steps)-reach(stringLiteral.ReplaceAllString(strings.TrimSpace(reference), "''")))
	}
	return strings.Join(steps[:max(depth, 0)], "")
}

// reach returns how many levels above its context an expression may look at more than attributes.
func reach(expression string) int {
	switch {
	case outerAttr.MatchString(expression):
		return 0
	case anywhere.MatchString(expression):
		return unbounded
	}
	return len(oneLevelUp.FindAllString(expression, -1)) + len(positional.FindAllString(withoutPredicates(expression), 1))
}

func predicateReach(predicate string) int {
	if boolean.MatchString(withoutPredicates(predicate)) {
		return reach(predicate)
	}
	return max(reach(predicate), 1)
}

func withoutPredicates(expression string) string {
	for innerBrackets.MatchString(expression) {
		expression = innerBrackets.ReplaceAllString(expression, "")
	}
	return expression
}

// cutPredicate splits a text that starts with "[" at the matching bracket.
func cutPredicate(text string) (predicate, rest string) {
	depth := 0
	for i, c := range text {
		switch c {
		case '[':
			depth++
		case ']':
			if depth--; depth == 0 {
				return strings.TrimSpace(text[1:i]), text[i+1:]
			}
		}
	}
	return text, ""
}
