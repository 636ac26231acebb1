package csvfile

import (
	"bytes"
	"errors"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/quadrille-rdf/quadrille/store/files/internal/scan"
)

// The header and the delimiter are told from at most this many rows, within this many bytes of the first.
// Both are fixed, so that every reading of a file comes to the same result.
const (
	sampleRows  = 50
	sampleBytes = 32 << 10
)

// sampleRow is a row that is not empty, with its cells trimmed.
type sampleRow struct {
	cells      []string
	start, end int
	// extent is the number of cells up to the last one that is not empty.
	extent int
	// beforeEmpty is true if an empty row follows.
	beforeEmpty bool
	// tight is true if some unquoted text follows a delimiter at once, with no space.
	tight bool
	// spaced is true if a space follows some delimiter.
	spaced bool
}

// reading is the start of a file, as one delimiter divides it.
type reading struct {
	delimiter rune
	rows      []sampleRow
	// header is an index of rows. named is true if that row has all the columns that the mapping reads.
	header int
	named  bool
	// fault is what ended the rows early.
	fault error
}

var (
	separatorLine = regexp.MustCompile(`^\s*"?(?i:sep)=([^\r\n])"?[,;\t]*\r?(?:\n|$)`)
	errNeedMore   = errors.New("the text ends within the sample")
)

// detect finds the delimiter and the header.
func detect(text []byte, atEnd bool, options *Options) (*reading, error) {
	start, delimiters := 0, []rune{options.Usual, ',', ';', '\t', '|'}
	if match := separatorLine.FindSubmatch(text[:min(len(text), 1<<10)]); match != nil {
		delimiter, _ := utf8.DecodeRune(match[1])
		start, delimiters = len(match[0]), []rune{delimiter}
	}
	if options.Delimiter != 0 {
		delimiters = []rune{options.Delimiter}
	}
	var readings []*reading
	for i, delimiter := range delimiters {
		if slices.Contains(delimiters[:i], delimiter) {
			continue
		}
		r := sample(text, start, atEnd, delimiter)
		if errors.Is(r.fault, errNeedMore) {
			return nil, errNeedMore
		}
		r.findHeader(options.Required)
		readings = append(readings, r)
	}
	return choose(readings)
}

func sample(text []byte, at int, atEnd bool, delimiter rune) *reading {
	r, d := &reading{delimiter: delimiter}, newDialect(delimiter, true)
	var cells []cell
	// limited is true once text is cut to the sample's length.
	for limited := false; len(r.rows) < sampleRows && (at < len(text) || !atEnd); {
		row := sampleRow{start: at}
		cells, at, r.fault = d.row(cells[:0], text, at)
		if !atEnd && (at == len(text) || errors.Is(r.fault, errOpenQuote)) {
			if r.fault = nil; !limited {
				r.fault = errNeedMore
			}
			break
		}
		if r.fault != nil {
			break
		}
		row.end = at
		if row.fill(cells, text); row.extent > 0 {
			if r.rows = append(r.rows, row); len(r.rows) == 1 && len(text) > at+sampleBytes {
				text, atEnd, limited = text[:at+sampleBytes], false, true
			}
		} else if len(r.rows) > 0 {
			r.rows[len(r.rows)-1].beforeEmpty = true
		}
	}
	return r
}

func (row *sampleRow) fill(cells []cell, text []byte) {
	for i, c := range cells {
		value := string(bytes.TrimSpace(c.appendTo(nil, text)))
		if row.cells = append(row.cells, value); value != "" {
			row.extent = i + 1
			row.spaced = row.spaced || i > 0 && c.followsSpace(text)
			row.tight = row.tight || i > 0 && !c.quoted && !c.followsSpace(text)
		}
	}
}

func (c cell) followsSpace(text []byte) bool {
	if c.quoted {
		c.start--
	}
	return text[c.start-1] == ' '
}

// findHeader passes over rows that are narrower than the table below them. It passes over any such row to reach
// the required columns, and otherwise only over what looks like a title.
func (r *reading) findHeader(required []string) {
	for i := range r.rows {
		if len(required) > 0 && r.rows[i].missing(required) == "" {
			r.header, r.named = i, true
			return
		}
		if !r.narrow(i) {
			break
		}
	}
	for i := 0; i < len(r.rows) && r.narrow(i); i++ {
		row := &r.rows[i]
		if row.beforeEmpty || i == r.header && (row.extent == 1 || strings.HasPrefix(row.cells[0], "#")) {
			r.header = i + 1
		}
	}
}

func (r *reading) narrow(i int) bool {
	longer, wider := 0, false
	for _, row := range r.rows[i+1:] {
		if len(row.cells) > r.rows[i].extent {
			longer++
		}
		wider = wider || row.extent > r.rows[i].extent
	}
	return wider && 2*longer > len(r.rows[i+1:])
}

// missing returns the first of the columns that the row lacks, or "".
func (row *sampleRow) missing(columns []string) string {
	for _, column := range columns {
		if !slices.Contains(row.cells, strings.TrimSpace(column)) {
			return column
		}
	}
	return ""
}

// merit holds what speaks for a reading, the weightiest first. More is better.
type merit [5]int

const (
	// hasRequired is higher the earlier a header with the required columns stands.
	hasRequired = iota
	hasColumns
	// isRegular is set if every row is as long as the header, and higher the earlier that stands.
	isRegular
	fittingRows
	width
)

func (r *reading) merit() (m merit) {
	if r.named {
		m[hasRequired] = sampleRows - r.header
	}
	if len(r.rows) == 0 || r.rows[r.header].extent == 1 {
		return m
	}
	header := &r.rows[r.header]
	m[hasColumns], m[width] = 1, header.extent
	if r.fault == nil {
		m[isRegular] = math.MaxInt - header.start
	}
	for _, row := range r.rows[r.header:] {
		if len(row.cells) != len(header.cells) {
			m[isRegular] = 0
		}
		if row.extent <= len(header.cells) && len(row.cells) > 1 {
			m[fittingRows]++
		}
	}
	return m
}

func choose(readings []*reading) (*reading, error) {
	slices.SortStableFunc(readings, func(a, b *reading) int {
		first, second := a.merit(), b.merit()
		return slices.Compare(second[:], first[:])
	})
	best := readings[0]
	if len(best.rows) == 0 {
		return best, best.fault
	}
	if len(readings) > 1 && best.merit()[hasColumns] > 0 && best.merit() == readings[1].merit() {
		return nil, scan.Faultf(best.rows[best.header].start,
			"the delimiter could be %q or %q: say which with a first line such as sep=%c",
			best.delimiter, readings[1].delimiter, best.delimiter)
	}
	return best, nil
}

// padded reports whether a space follows every delimiter, as in "a, b, c".
func (r *reading) padded() bool {
	rows := r.rows[r.header:]
	return rows[0].spaced && !slices.ContainsFunc(rows, func(row sampleRow) bool { return row.tight })
}
