package reference

import (
	"errors"
	"fmt"
	"hash"
	"math/big"
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/xsd"
)

func isSimple(term rdf.Term) bool { return term.Datatype == rdf.XSDString }

func isString(term rdf.Term) bool { return isSimple(term) || term.Datatype == rdf.LangString }

func areCompatible(a, b rdf.Term) bool {
	return isString(a) && isString(b) && (b.Language == "" || b.Language == a.Language)
}

// retext returns a string literal of the same kind, with another text.
func retext(term rdf.Term, text string) rdf.Term {
	term.Value = text
	return when(isString(term), term)
}

func textTest(test func(text, part string) bool) function {
	return binary(func(a, b rdf.Term) rdf.Term { return when(areCompatible(a, b), rdf.NewBoolean(test(a.Value, b.Value))) })
}

// textPart gives the text on one side of the first occurrence: 0 for before it, and 1 for after.
func textPart(side int) function {
	return binary(func(a, b rdf.Term) rdf.Term {
		part := rdf.NewString("")
		if before, after, found := strings.Cut(a.Value, b.Value); found {
			part = retext(a, []string{before, after}[side])
		}
		return when(areCompatible(a, b), part)
	})
}

// substring keeps the characters at the positions p with start <= p < start + length.
func substring(args []rdf.Term) rdf.Term {
	var bounds []*big.Int
	sum := new(big.Int)
	for _, arg := range args[1:] {
		if numberOf(arg).Space() != xsd.Integer {
			return typeError
		}
		value, _ := new(big.Int).SetString(arg.Value, 10)
		sum = new(big.Int).Add(sum, value)
		bounds = append(bounds, sum)
	}
	var kept []rune
	for i, r := range []rune(args[0].Value) {
		if p := big.NewInt(int64(i + 1)); p.Cmp(bounds[0]) >= 0 && (len(bounds) == 1 || p.Cmp(bounds[1]) < 0) {
			kept = append(kept, r)
		}
	}
	return retext(args[0], string(kept))
}

func concatenate(args []rdf.Term) rdf.Term {
	var text strings.Builder
	for _, arg := range args {
		if !isString(arg) {
			return typeError
		}
		text.WriteString(arg.Value)
	}
	if len(args) == 0 || slices.ContainsFunc(args, func(arg rdf.Term) bool { return arg.Language != args[0].Language }) {
		return rdf.NewString(text.String())
	}
	return retext(args[0], text.String())
}

func checksum(newHash func() hash.Hash) function {
	return unary(func(term rdf.Term) rdf.Term {
		h := newHash()
		h.Write([]byte(term.Value))
		return when(isSimple(term), rdf.NewString(fmt.Sprintf("%x", h.Sum(nil))))
	})
}

// compile returns the expression of a call whose flags are at this index, or nil for a type error.
func (p position) compile(args []rdf.Term, flagsIndex int) *xsd.Regex {
	if !isString(args[0]) || slices.ContainsFunc(args[1:], func(arg rdf.Term) bool { return !isSimple(arg) }) {
		return nil
	}
	key := [2]string{args[1].Value}
	if flagsIndex < len(args) {
		key[1] = args[flagsIndex].Value
	}
	if p.regexes[key] == nil {
		p.regexes[key], _ = xsd.CompileRegex(key[0], key[1])
	}
	return p.regexes[key]
}

// searched reports whether there was no error. To hit the time limit fails the whole query.
func (p position) searched(err error) bool {
	if errors.Is(err, xsd.ErrRegexLimit) {
		p.fail(err)
	}
	return err == nil
}

func (p position) regex(args []rdf.Term) rdf.Term {
	regex := p.compile(args, 2)
	if regex == nil {
		return typeError
	}
	matched, err := regex.Match([]byte(args[0].Value))
	return when(p.searched(err), rdf.NewBoolean(matched))
}

func (p position) replace(args []rdf.Term) rdf.Term {
	regex := p.compile(args, 3)
	if regex == nil {
		return typeError
	}
	replacer, err := regex.Replacer(args[2].Value)
	if !p.searched(err) {
		return typeError
	}
	text, err := replacer.Append(nil, []byte(args[0].Value))
	return when(p.searched(err), retext(args[0], string(text)))
}
