package syntax

import (
	"maps"
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// MaxNesting is the greatest depth of brackets, braces and parentheses in a text.
const MaxNesting = 500

// MaxExpansion is the number of bytes that the abbreviations of a text may take when they are spelled out.
// Otherwise a long prefix or entity, used often, would fill the memory.
func MaxExpansion(text string) int { return 64<<20 + 32*len(text) }

// Parser reads the productions that Turtle and SPARQL share: declarations, IRIs and literals.
//
// Where there is no base, Turtle keeps a relative IRI as it is, since mappings name their parts <#So>. SPARQL
// refuses it, and any IRI that RFC 3987 does not allow (SPARQL 1.1 section 19.5).
type Parser struct {
	*Lexer
	Base     string
	Prefixes map[string]string
	// Keywords are offered as corrections for an unexpected word.
	Keywords []string

	depth    int
	expanded int
}

// NewParser returns a parser at the first token of text.
func NewParser(file, text, base string, language Language) Parser {
	return Parser{Lexer: NewLexer(file, text, language), Base: base, Prefixes: map[string]string{}}
}

// At reports whether the next token is this symbol.
func (p *Parser) At(symbol string) bool { return p.Token.Kind == Symbol && p.Token.Text == symbol }

// AtKeyword reports whether the next token is this keyword, in any case.
func (p *Parser) AtKeyword(keyword string) bool {
	return p.Token.Kind == Word && len(p.Token.Text) == len(keyword) && strings.EqualFold(p.Token.Text, keyword)
}

// AtWord reports whether the next token is this word, in this very case.
func (p *Parser) AtWord(word string) bool { return p.Token.Kind == Word && p.Token.Text == word }

// AtIRI reports whether the next token is an IRI reference or a prefixed name.
func (p *Parser) AtIRI() bool { return p.Token.Kind == IRIRef || p.Token.Kind == PrefixedName }

// Accept consumes the symbol if it is next.
func (p *Parser) Accept(symbol string) bool { return p.consumeIf(p.At(symbol)) }

// AcceptKeyword consumes the keyword if it is next.
func (p *Parser) AcceptKeyword(keyword string) bool { return p.consumeIf(p.AtKeyword(keyword)) }

func (p *Parser) consumeIf(wanted bool) bool {
	if wanted {
		p.Next()
	}
	return wanted
}

// Expect consumes the symbol, or fails.
func (p *Parser) Expect(symbol string) {
	if !p.Accept(symbol) {
		p.Expected("'" + symbol + "'")
	}
}

// ExpectKeyword consumes the keyword, or fails.
func (p *Parser) ExpectKeyword(keyword string) {
	if !p.AcceptKeyword(keyword) {
		p.Expected(keyword)
	}
}

// Expected fails at the next token, and says what should have stood there.
func (p *Parser) Expected(what string) {
	switch start := p.Token.Start; {
	case p.Token.Kind == End:
		p.Fail(p.Consumed, "expected %s, found the end of the text", what)
	case p.At("<") && isLetter(p.at(start+1)):
		p.failInIRI(start)
	case p.Token.Kind == Word:
		p.Fail(start, "expected %s, found '%s'%s", what, Clip(p.Written()), suggest(p.Token.Text, p.Keywords, ""))
	default:
		p.Fail(start, "expected %s, found '%s'", what, Clip(p.Written()))
	}
}

func suggest(word string, candidates []string, suffix string) string {
	if slices.Contains(candidates, strings.ToUpper(word)) && suffix == "" {
		return "" // a keyword, spelled right but misplaced
	}
	if nearest, ok := Nearest(word, candidates); ok && nearest != word {
		return "; did you mean '" + nearest + suffix + "'?"
	}
	return ""
}

// Open consumes an opening bracket, and fails past MaxNesting.
func (p *Parser) Open(bracket string) {
	if p.depth++; p.depth > MaxNesting {
		p.Fail(p.Token.Start, "brackets are nested more than %d deep", MaxNesting)
	}
	p.Expect(bracket)
}

// Close consumes the bracket that matches the last Open.
func (p *Parser) Close(bracket string) {
	p.depth--
	p.Expect(bracket)
}

// Before reports whether there is a next token, other than the closing bracket.
func (p *Parser) Before(bracket string) bool { return p.Token.Kind != End && !p.At(bracket) }

// BaseDeclaration reads what follows the keyword BASE.
func (p *Parser) BaseDeclaration() {
	start := p.Token.Start
	if p.Base = p.reference(); !rdf.HasScheme(p.Base) {
		p.Fail(start, "the base IRI <%s> has no scheme", Clip(p.Base))
	}
}

// PrefixDeclaration reads what follows the keyword PREFIX.
func (p *Parser) PrefixDeclaration() {
	name := p.Token
	if name.Kind != PrefixedName || name.Text != "" {
		p.Expected("a prefix that ends in ':'")
	}
	p.Next()
	p.Prefixes[name.Prefix] = p.reference()
}

// reference reads and resolves an IRI in angle brackets.
func (p *Parser) reference() string {
	if p.Token.Kind != IRIRef {
		p.Expected("an IRI in angle brackets")
	}
	iri := p.Token.Text
	if p.Base != "" || p.language == SPARQL {
		resolved, err := rdf.Resolve(p.Base, iri)
		if err != nil {
			p.Fail(p.Token.Start, "%v", err)
		}
		iri = resolved
	}
	return p.consumeIRI(iri)
}

func (p *Parser) consumeIRI(iri string) string {
	p.expanded += len(iri)
	if limit := MaxExpansion(p.text); p.expanded > limit {
		p.Fail(p.Token.Start, "the IRIs take more than %d bytes when they are spelled out", limit)
	}
	p.Next()
	return iri
}

// IRI reads an IRI reference or a prefixed name.
func (p *Parser) IRI() (iri string) {
	start := p.Token.Start
	switch p.Token.Kind {
	case IRIRef:
		iri = p.reference()
	case PrefixedName:
		prefix := p.Token.Prefix
		namespace, declared := p.Prefixes[prefix]
		if !declared {
			p.Fail(start, "the prefix '%s:' is not declared%s", Clip(prefix), suggest(prefix, slices.Sorted(maps.Keys(p.Prefixes)), ":"))
		}
		iri = p.consumeIRI(namespace + p.Token.Text)
	default:
		p.Expected("an IRI")
	}
	if p.language == SPARQL && !rdf.ValidIRI(iri) {
		p.Fail(start, "<%s> is not a valid IRI", Clip(iri))
	}
	return iri
}

// AcceptPredicate reads an IRI or the keyword "a", if one is next.
func (p *Parser) AcceptPredicate() (iri string, ok bool) {
	if p.AtIRI() {
		return p.IRI(), true
	}
	return rdf.Type, p.consumeIf(p.AtWord("a"))
}

var numberTypes = [...]string{Integer: rdf.XSDInteger, Decimal: rdf.XSDDecimal, Double: rdf.XSDDouble}

// AcceptConstant reads an IRI or a literal, if one is next.
func (p *Parser) AcceptConstant() (rdf.Term, bool) {
	switch kind, text := p.Token.Kind, p.Token.Text; kind {
	case IRIRef, PrefixedName:
		return rdf.NewIRI(p.IRI()), true
	case String:
		p.Next()
		return p.annotate(text), true
	case Integer, Decimal, Double:
		p.Next()
		return rdf.NewLiteral(text, numberTypes[kind]), true
	case Word:
		if p.language == SPARQL {
			text = strings.ToLower(text)
		}
		if p.consumeIf(text == "true" || text == "false") {
			return rdf.NewBoolean(text == "true"), true
		}
	}
	return rdf.Term{}, false
}

// annotate reads the language tag or the datatype that may follow a string.
func (p *Parser) annotate(text string) rdf.Term {
	if tag := p.Token.Text; p.consumeIf(p.Token.Kind == LanguageTag) {
		return rdf.NewTagged(text, tag)
	}
	if p.Accept("^^") {
		return rdf.NewLiteral(text, p.IRI())
	}
	return rdf.NewString(text)
}
