package csvfile

import (
	"bytes"
	"errors"

	"github.com/quadrille-rdf/quadrille/store/files/internal/scan"
)

// dialect reads RFC 4180, with any delimiter. A quote is special only at the start of a cell.
// encoding/csv would do, but allocates for each row, and cannot say where rows end without parsing them.
type dialect struct {
	delimiter []byte
	// padded is true if spaces before a cell are not part of it.
	padded bool
	// stops marks the bytes that may end an unquoted cell.
	stops [256]bool
}

func newDialect(delimiter rune, padded bool) *dialect {
	d := &dialect{delimiter: []byte(string(delimiter)), padded: padded && delimiter != ' '}
	d.stops[d.delimiter[0]], d.stops['\n'] = true, true
	return d
}

// cell is text[start:end]. If it is quoted, those are the bytes between the quotes.
type cell struct {
	start, end int
	// doubled is true if it holds a quote, which is written twice.
	quoted, doubled bool
}

var errOpenQuote = errors.New("the quote that starts a cell here is not closed")

// row appends the cells of the row at text[at], and returns the place after it.
func (d *dialect) row(cells []cell, text []byte, at int) ([]cell, int, error) {
	for {
		for d.padded && at < len(text) && text[at] == ' ' {
			at++
		}
		found := cell{start: at}
		if at < len(text) && text[at] == '"' {
			var err error
			if found, at, err = d.quoted(text, at); err != nil {
				return cells, at, err
			}
		}
		if !found.quoted {
			at = d.cellEnd(text, at)
			found.end = at
		}
		if at < len(text) && text[at] != '\n' {
			cells, at = append(cells, found), at+len(d.delimiter)
			continue
		}
		for !found.quoted && found.end > found.start && text[found.end-1] == '\r' {
			found.end--
		}
		return append(cells, found), min(at+1, len(text)), nil
	}
}

func (d *dialect) cellEnd(text []byte, at int) int {
	for ; at < len(text); at++ {
		if d.stops[text[at]] && (len(d.delimiter) == 1 || d.endsCell(text[at:])) {
			break
		}
	}
	return at
}

func (d *dialect) endsCell(rest []byte) bool {
	return len(rest) == 0 || d.stops[rest[0]] && (len(d.delimiter) == 1 || rest[0] == '\n' || bytes.HasPrefix(rest, d.delimiter))
}

// quoted reads the cell whose quote is at text[open]. Many tab-separated files quote nothing, so that there
// a cell such as `"Weird" Al` is given back, to be read as it stands.
func (d *dialect) quoted(text []byte, open int) (found cell, end int, err error) {
	closing, doubled := closingQuote(text, open+1)
	if closing < 0 {
		return cell{}, open, &scan.Fault{Place: open, Cause: errOpenQuote}
	}
	end = closing + 1
	for !d.endsCell(text[end:]) && (text[end] == ' ' || text[end] == '\r') {
		end++
	}
	switch {
	case d.endsCell(text[end:]):
		return cell{start: open + 1, end: closing, quoted: true, doubled: doubled}, end, nil
	case d.delimiter[0] == '\t' && !bytes.ContainsAny(text[open:closing], "\t\n"):
		return cell{start: open}, open, nil
	default:
		return cell{}, open, scan.Faultf(open, `text follows the closing quote of a cell that starts here: within quotes, write a quote as ""`)
	}
}

// closingQuote returns the first quote from at on that is not doubled, or -1.
func closingQuote(text []byte, at int) (closing int, doubled bool) {
	for ; ; doubled = true {
		if at = nextQuote(text, at); at == len(text) {
			return -1, doubled
		}
		if at+1 == len(text) || text[at+1] != '"' {
			return at, doubled
		}
		at += 2
	}
}

// nextQuote looks at the nearest bytes itself, since in a file that quotes every cell a call would cost more.
func nextQuote(text []byte, at int) int {
	for near := min(at+2, len(text)); at < near; at++ {
		if text[at] == '"' {
			return at
		}
	}
	if distance := bytes.IndexByte(text[at:], '"'); distance >= 0 {
		return at + distance
	}
	return len(text)
}

// wholeRows returns the length of the rows that text starts with and holds to their line break. It visits only
// the quotes, and agrees with row wherever that succeeds.
func (d *dialect) wholeRows(text []byte) int {
	end := 0
	for at := 0; at < len(text); {
		quote := nextQuote(text, at)
		if lineBreak := bytes.LastIndexByte(text[at:quote], '\n'); lineBreak >= 0 {
			end = at + lineBreak + 1
		}
		if at = quote + 1; quote < len(text) && d.startsCell(text[:quote]) {
			closing, _ := closingQuote(text, at)
			if closing < 0 {
				break
			}
			at = closing + 1
		}
	}
	return end
}

func (d *dialect) startsCell(before []byte) bool {
	if d.padded {
		before = bytes.TrimRight(before, " ")
	}
	if len(before) == 0 || len(d.delimiter) == 1 {
		return len(before) == 0 || d.stops[before[len(before)-1]]
	}
	return before[len(before)-1] == '\n' || bytes.HasSuffix(before, d.delimiter)
}

// appendTo appends the cell's text, with each doubled quote made single.
func (c cell) appendTo(dst, text []byte) []byte {
	value := text[c.start:c.end]
	for c.doubled {
		quote := bytes.IndexByte(value, '"')
		if quote < 0 {
			break
		}
		dst, value = append(dst, value[:quote+1]...), value[quote+2:]
	}
	return append(dst, value...)
}
