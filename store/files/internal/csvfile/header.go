package csvfile

import (
	"bytes"
	"errors"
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
	// tight is true if some text follows a delimiter at once, with no space.
	tight bool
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
		if c.quoted {
			c.start--
		}
		if row.cells = append(row.cells, value); value != "" {
			row.extent = i + 1
			row.tight = row.tight || i > 0 && text[c.start-1] != ' '
		}
	}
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

// merit ranks the readings of a file: by the required columns, by a header of several columns, by the rows that
// fit the header, and by its width.
func (r *reading) merit() []int {
	merit := make([]int, 4)
	if r.named {
		merit[0] = sampleRows - r.header
	}
	if len(r.rows) == 0 || r.rows[r.header].extent == 1 {
		return merit
	}
	header := &r.rows[r.header]
	merit[1], merit[3] = 1, header.extent
	for _, row := range r.rows[r.header:] {
		if row.extent <= len(header.cells) && (len(row.cells) >= header.extent || row.extent > 1) {
			merit[2]++
		}
	}
	return merit
}

func choose(readings []*reading) (*reading, error) {
	slices.SortStableFunc(readings, func(a, b *reading) int { return slices.Compare(b.merit(), a.merit()) })
	best := readings[0]
	if len(best.rows) == 0 {
		return best, best.fault
	}
	if len(readings) > 1 && best.merit()[1] > 0 && slices.Equal(best.merit(), readings[1].merit()) {
		return nil, scan.Faultf(best.rows[best.header].start,
			"the delimiter could be %q or %q: say which with a first line such as sep=%c",
			best.delimiter, readings[1].delimiter, best.delimiter)
	}
	return best, nil
}

// padded reports whether a space follows every delimiter, as in "a, b, c".
func (r *reading) padded() bool {
	rows := r.rows[r.header:]
	return rows[0].extent > 1 && !slices.ContainsFunc(rows, func(row sampleRow) bool { return row.tight })
}
