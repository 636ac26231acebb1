package xsd

import (
	"bytes"
	"fmt"
)

// Replacer is XPath's fn:replace for one expression and one replacement.
type Replacer struct {
	regex  *Regex
	pieces []piece
}

// piece is some text, and then what a group matched unless group is noGroup.
type piece struct {
	text  []byte
	group int
}

const noGroup = -1

// Replacer reads a replacement, in which $N is a group, and \$ and \\ are those characters.
func (r *Regex) Replacer(replacement string) (*Replacer, error) {
	empty, err := r.Match(nil)
	switch {
	case err != nil:
		return nil, err
	case empty:
		return nil, fmt.Errorf("regular expression %q matches the empty string", r.pattern)
	case r.quoted:
		return &Replacer{regex: r, pieces: []piece{{[]byte(replacement), noGroup}}}, nil
	}
	replacer := &Replacer{regex: r}
	var text []byte
	for rest := []byte(replacement); len(rest) > 0; {
		switch first := rest[0]; {
		case first != '$' && first != '\\':
			text, rest = append(text, first), rest[1:]
		case first == '\\' && len(rest) > 1 && (rest[1] == '$' || rest[1] == '\\'):
			text, rest = append(text, rest[1]), rest[2:]
		case first == '$' && len(rest) > 1 && rest[1]-'0' <= 9:
			var group int
			group, rest = r.cutGroup(rest[1:])
			replacer.pieces, text = append(replacer.pieces, piece{text, group}), nil
		default:
			return nil, fmt.Errorf("replacement %q has a stray %c", replacement, first)
		}
	}
	replacer.pieces = append(replacer.pieces, piece{text, noGroup})
	return replacer, nil
}

// cutGroup takes one digit, and more for as long as they name a group.
func (r *Regex) cutGroup(text []byte) (group int, rest []byte) {
	group, rest = int(text[0]-'0'), text[1:]
	for len(rest) > 0 && rest[0]-'0' <= 9 && 10*group+int(rest[0]-'0') <= max(r.groups, 9) {
		group, rest = 10*group+int(rest[0]-'0'), rest[1:]
	}
	if group > r.groups {
		return noGroup, rest
	}
	return group, rest
}

// Append appends text with every match replaced. The only error is ErrRegexLimit.
func (r *Replacer) Append(dst, text []byte) ([]byte, error) {
	if needle := r.regex.needle; needle != nil {
		for {
			before, after, found := bytes.Cut(text, needle)
			if dst = append(dst, before...); !found {
				return dst, nil
			}
			dst, text = r.expand(dst, needle, []int{0, len(needle)}), after
		}
	}
	matches, err := r.regex.findAll(text)
	end := 0
	for _, bounds := range matches {
		dst, end = r.expand(append(dst, text[end:bounds[0]]...), text, bounds), bounds[1]
	}
	return append(dst, text[end:]...), err
}

func (r *Replacer) expand(dst, text []byte, bounds []int) []byte {
	for _, piece := range r.pieces {
		dst = append(dst, piece.text...)
		if at := 2 * piece.group; piece.group != noGroup && bounds[at] >= 0 {
			dst = append(dst, text[bounds[at]:bounds[at+1]]...)
		}
	}
	return dst
}
