package extjson

import "time"

// dateReader takes the parts of an ISO 8601 date from the start of its text. It spares the allocations that
// time.Parse makes for each layout that does not fit.
type dateReader struct {
	text []byte
	bad  bool
}

// parseDate reads a day, with an optional time and zone, as milliseconds since 1970. The zone defaults to UTC.
func parseDate(text []byte) (milliseconds int64, ok bool) {
	r := dateReader{text: text}
	year := r.year()
	r.need('-')
	month := r.number(2, 12)
	r.need('-')
	day := r.number(2, 31)
	midnight := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	milliseconds = midnight.UnixMilli()
	if r.accept('T') || r.accept(' ') {
		milliseconds += r.clock()
	}
	milliseconds -= r.zone()
	return milliseconds, !r.bad && len(r.text) == 0 && month > 0 && midnight.Day() == day
}

func (r *dateReader) accept(c byte) bool {
	if len(r.text) == 0 || r.text[0] != c {
		return false
	}
	r.text = r.text[1:]
	return true
}

func (r *dateReader) need(c byte) {
	if !r.accept(c) {
		r.bad = true
	}
}

func (r *dateReader) number(digits, most int) int {
	n, end := scanDigits(r.text[:min(digits, len(r.text))], 0, 0)
	r.text, r.bad = r.text[end:], r.bad || end < digits || n > uint64(most)
	return int(n)
}

func (r *dateReader) sign() int {
	if r.accept('-') {
		return -1
	}
	r.accept('+')
	return 1
}

func (r *dateReader) year() int {
	const lastYear = 292_000_000 // about as far as an int64 of milliseconds reaches
	sign := r.sign()
	_, digits := scanDigits(r.text, 0, 0)
	return sign * r.number(min(max(digits, 4), 9), lastYear)
}

func (r *dateReader) clock() int64 {
	seconds := r.number(2, 23) * 3600
	r.need(':')
	seconds += r.number(2, 59) * 60
	if r.accept(':') {
		seconds += r.number(2, 59)
	}
	milliseconds := seconds * 1000
	if r.accept('.') {
		milliseconds += r.number(1, 9) * 100
		for scale := 10; len(r.text) > 0 && isDigit(r.text[0]); scale /= 10 {
			milliseconds += r.number(1, 9) * scale
		}
	}
	return int64(milliseconds)
}

func (r *dateReader) zone() int64 {
	if r.accept('Z') || len(r.text) == 0 || isDigit(r.text[0]) {
		return 0
	}
	sign := r.sign()
	minutes := r.number(2, 23) * 60
	if r.accept(':') || len(r.text) > 0 {
		minutes += r.number(2, 59)
	}
	return int64(sign*minutes) * 60_000
}
