package content

import (
	"bufio"
	"errors"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// IsWindows1252 tells text in that code page from UTF-8 with some damage, by its first non-ASCII characters.
// In the code page hardly any of them pass for UTF-8, and none is a byte that it leaves undefined.
func IsWindows1252(r io.Reader) (bool, error) {
	const (
		enough          = 4096
		invalidPerValid = 16
	)
	text := bufio.NewReaderSize(r, headSize)
	valid, invalid := 0, 0
	for valid+invalid < enough {
		first, err := nextNonASCII(text)
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return false, err
		}
		_, size, err := text.ReadRune()
		switch {
		case err != nil:
			return false, err
		case size > 1:
			valid++
		case charmap.Windows1252.DecodeByte(first) == utf8.RuneError:
			return false, nil
		case first < 0xFE: // þ and ÿ alone are far more often damage than text
			invalid++
		}
	}
	return invalid > valid*invalidPerValid, nil
}

// nextNonASCII returns the next such byte, and leaves it unread.
func nextNonASCII(text *bufio.Reader) (byte, error) {
	for {
		buffered, err := text.Peek(max(text.Buffered(), 1))
		if err != nil {
			return 0, err
		}
		for i, b := range buffered {
			if b >= utf8.RuneSelf {
				_, err := text.Discard(i)
				return b, err
			}
		}
		if _, err := text.Discard(len(buffered)); err != nil {
			return 0, err
		}
	}
}

// AppendWindows1252 appends text of that code page as UTF-8. An undefined byte stays, to be reported as invalid.
func AppendWindows1252(dst, text []byte) []byte {
	for _, b := range text {
		if b < utf8.RuneSelf {
			dst = append(dst, b)
		} else if r := charmap.Windows1252.DecodeByte(b); r == utf8.RuneError {
			dst = append(dst, b)
		} else {
			dst = utf8.AppendRune(dst, r)
		}
	}
	return dst
}
