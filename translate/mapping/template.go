package mapping

import (
	"crypto/sha1"
	"encoding/hex"
	"errors"
	"slices"
	"strings"
)

const hashOpening = "sha1("

// piece is a part of a template as it is written: text, a reference, or a sha1() of other pieces.
type piece struct {
	text              string
	reference, isHash bool
	hashed            []piece
}

// templateScanner reads a template of R2RML section 7.3 and, with hashes, of xR2RML section 3.4.1.
type templateScanner struct {
	rest   string
	hashes bool
}

func (t *templateScanner) pieces(inHash bool) (pieces []piece, err error) {
	var text []byte
	flush := func() {
		if len(text) > 0 {
			pieces, text = append(pieces, piece{text: string(text)}), nil
		}
	}
	for depth := 0; t.rest != ""; {
		var next piece
		switch first := t.rest[0]; {
		case first == '}':
			return nil, errors.New(`a closing brace without an opening one must be written \}`)
		case first == '{':
			next.reference = true
			next.text, err = t.reference()
		case t.hashes && strings.HasPrefix(t.rest, hashOpening):
			next.isHash = true
			next.hashed, err = t.hash(inHash)
		case inHash && first == ')' && depth == 0:
			t.rest = t.rest[1:]
			flush()
			return pieces, nil
		default:
			depth += strings.Count(t.rest[:1], "(") - strings.Count(t.rest[:1], ")")
			text = append(text, t.character())
			continue
		}
		if err != nil {
			return nil, err
		}
		flush()
		pieces = append(pieces, next)
	}
	if inHash {
		return nil, errors.New("missing closing parenthesis of sha1(")
	}
	flush()
	return pieces, nil
}

func (t *templateScanner) hash(inHash bool) ([]piece, error) {
	if inHash {
		return nil, errors.New("sha1() within sha1() is not supported")
	}
	t.rest = t.rest[len(hashOpening):]
	return t.pieces(true)
}

// character keeps a backslash that escapes nothing here: it may do so in a path.
func (t *templateScanner) character() byte {
	if len(t.rest) > 1 && t.rest[0] == '\\' && strings.IndexByte(`\{}`, t.rest[1]) >= 0 {
		t.rest = t.rest[1:]
	}
	b := t.rest[0]
	t.rest = t.rest[1:]
	return b
}

func (t *templateScanner) reference() (string, error) {
	var text []byte
	for t.rest = t.rest[1:]; t.rest != ""; text = append(text, t.character()) {
		switch t.rest[0] {
		case '{':
			return "", errors.New(`a brace within a reference must be written \{`)
		case '}':
			t.rest = t.rest[1:]
			return string(text), nil
		}
	}
	return "", errors.New("missing closing brace")
}

// template returns at least one part, and nil after a fault. No two parts in a row are text.
func (s *scope) template(st *statement, in *record) []TemplatePart {
	text, ok := s.text(st)
	if !ok {
		return nil
	}
	scanner := templateScanner{rest: text, hashes: !s.legacy && !s.core}
	pieces, err := scanner.pieces(false)
	if err != nil {
		s.failf(st.place, "template %q: %v", text, err)
		return nil
	}
	return s.parts(pieces, st.place, in)
}

func (s *scope) parts(pieces []piece, place Place, in *record) (parts []TemplatePart) {
	if len(pieces) == 0 {
		return []TemplatePart{{}}
	}
	ok := true
	for _, p := range pieces {
		part := TemplatePart{Text: p.text}
		if p.reference {
			part = TemplatePart{Reference: s.reference(p.text, place, in)}
			ok = ok && part.Reference != nil
		} else if p.isHash {
			inner := s.parts(p.hashed, place, in)
			part, ok = hashOf(inner), ok && inner != nil
		}
		if last := len(parts) - 1; last >= 0 && part.Reference == nil && parts[last].Reference == nil {
			parts[last].Text += part.Text
		} else {
			parts = append(parts, part)
		}
	}
	if !ok {
		return nil
	}
	return parts
}

func hashOf(parts []TemplatePart) TemplatePart {
	switch {
	case len(parts) != 1:
		text := &TermMap{Type: Literal, Template: parts}
		return TemplatePart{Reference: wholeRecord(EmbeddedStep{Map: text}), SHA1: true}
	case parts[0].Reference != nil:
		return TemplatePart{Reference: parts[0].Reference, SHA1: true}
	default:
		sum := sha1.Sum([]byte(parts[0].Text))
		return TemplatePart{Text: hex.EncodeToString(sum[:])}
	}
}

func hasReference(parts []TemplatePart) bool {
	return slices.ContainsFunc(parts, func(part TemplatePart) bool { return part.Reference != nil })
}
