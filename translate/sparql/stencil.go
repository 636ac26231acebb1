package sparql

import (
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/syntax"
)

// Stencil is the text of a query with holes for some of its slots. Another text that fits it, with constants of the same
// kinds, parses to the same query but for those; to see that takes a small part of the time that parsing does.
type Stencil struct {
	base     string
	prefixes map[string]string
	// pieces has the text before each hole, and then the rest.
	pieces []string
}

// Stencil returns the stencil that has holes for the slots, all of which must StandAlone.
func (q *Query) Stencil(slots []Slot) *Stencil {
	s, copied := &Stencil{base: q.Base, prefixes: q.Prefixes}, 0
	for _, slot := range slots {
		s.pieces, copied = append(s.pieces, q.Text[copied:slot.Start]), slot.End
	}
	s.pieces = append(s.pieces, q.Text[copied:])
	return s
}

// StandsAlone reports whether the text before a slot has the same tokens whatever constant follows. That is not so in
// `?a<"b"&&?c>1`, where a number would make an IRI of <2&&?c>, nor in `?a -1` or `ex:p\,"a"`.
func (q *Query) StandsAlone(slot Slot) bool {
	before := q.Text[:slot.Start]
	word := before[strings.LastIndexAny(before, " \t\r\n")+1:]
	return word == "" || strings.IndexByte("({,=>", word[len(word)-1]) >= 0 && !strings.ContainsAny(word, `<\`)
}

// Fit appends the constants that a text has in the holes, if it is the stencil's everywhere else.
func (s *Stencil) Fit(text string, constants []rdf.Term) (_ []rdf.Term, fits bool) {
	first, last := s.pieces[0], s.pieces[len(s.pieces)-1]
	if !strings.HasPrefix(text, first) || !strings.HasSuffix(text, last) {
		return nil, false
	}
	p, at := syntax.Parser{Lexer: syntax.NewLexer("", text, syntax.SPARQL), Base: s.base, Prefixes: s.prefixes}, len(first)
	for _, piece := range s.pieces[1:] {
		if p.Err() != nil {
			return nil, false
		}
		p.Seek(at)
		constant, found := p.AcceptConstant()
		if !found || !strings.HasPrefix(text[p.Consumed:], piece) {
			return nil, false
		}
		constants, at = append(constants, constant), p.Consumed+len(piece)
	}
	return constants, at == len(text) && p.Err() == nil
}
