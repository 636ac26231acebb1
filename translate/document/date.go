package document

import "time"

func utc(milliseconds int64) time.Time { return time.UnixMilli(milliseconds).UTC() }

// appendDay counts years as XML Schema 1.1 does: 0000 is 1 BCE, and -0001 the year before it.
func appendDay(dst []byte, moment time.Time) []byte {
	year, month, day := moment.Date()
	if year < 0 {
		dst, year = append(dst, '-'), -year
	}
	dst = appendPadded(dst, uint64(year), 4)
	return appendPair(appendPair(dst, '-', int(month)), '-', day)
}

func appendDateTime(dst []byte, milliseconds int64) []byte {
	moment := utc(milliseconds)
	hour, minute, second := moment.Clock()
	dst = appendPair(appendPair(appendPair(appendDay(dst, moment), 'T', hour), ':', minute), ':', second)
	if fraction := moment.Nanosecond() / 1e6; fraction != 0 {
		dst = append(appendPair(dst, '.', fraction/10), '0'+byte(fraction%10))
	}
	return append(dst, 'Z')
}

func appendPair(dst []byte, separator byte, n int) []byte {
	return append(dst, separator, '0'+byte(n/10), '0'+byte(n%10))
}
