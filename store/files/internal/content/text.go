package content

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

var (
	utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	utf16BE = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
)

var byteOrderMarks = []struct {
	mark     string
	encoding encoding.Encoding
}{
	{"\xEF\xBB\xBF", unicode.UTF8},
	{"\xFF\xFE\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xFE\xFF", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xFF\xFE", utf16LE},
	{"\xFE\xFF", utf16BE},
}

// Declaration returns the name of a text's encoding, given its start, or "" if none is declared.
type Declaration func(head []byte) string

// Declared returns the Declaration of an encoding that is named outside the text.
func Declared(name string) Declaration { return func([]byte) string { return name } }

// OpenText gives UTF-8 without a byte-order mark. The encoding is taken from such a mark, else from the zero
// bytes of UTF-16, else from the declaration. Failing all three it is UTF-8 or Windows-1252.
func OpenText(open Opener, declared Declaration) (*Stream, error) {
	s, err := OpenBinary(open)
	if err != nil {
		return nil, err
	}
	if s.decodeMarked() {
		return s, nil
	}
	// Text without the zero bytes of UTF-16 was saved again since it was declared to be that.
	name := declared(s.Head())
	if name == "" || strings.HasPrefix(strings.ToUpper(name), "UTF-16") {
		s.Reader = buffer(&guesser{source: s.Reader, reopen: open})
		return s, nil
	}
	named, err := lookUp(name)
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	s.decode(named, s.Reader)
	return s, nil
}

func (s *Stream) decodeMarked() bool {
	head := s.Head()
	for _, known := range byteOrderMarks {
		if bytes.HasPrefix(head, []byte(known.mark)) {
			_, _ = s.Discard(len(known.mark)) // these bytes are buffered
			s.decode(known.encoding, &evenReader{Reader: s.Reader})
			return true
		}
	}
	wide := unmarkedUTF16(head)
	if wide != nil {
		s.decode(wide, &evenReader{Reader: s.Reader})
	}
	return wide != nil
}

// decode leaves UTF-8 as it is, since its decoder would hide invalid bytes.
func (s *Stream) decode(from encoding.Encoding, encoded io.Reader) {
	if from != unicode.UTF8 {
		s.Reader = buffer(from.NewDecoder().Reader(encoded))
	}
}

// UseLineFeeds reads carriage returns as line feeds if the text's lines end in those alone.
func (s *Stream) UseLineFeeds() {
	head := bytes.TrimSuffix(s.Head(), []byte("\r"))
	if bytes.Count(head, []byte("\r")) > bytes.Count(head, []byte("\n")) && !bytes.Contains(head, []byte("\r\n")) {
		s.Reader = buffer(lineFeeder{s.Reader})
	}
}

func lookUp(name string) (encoding.Encoding, error) {
	if found, err := htmlindex.Get(name); err == nil {
		return found, nil
	}
	if found, err := ianaindex.IANA.Encoding(name); err == nil && found != nil {
		return found, nil
	}
	return nil, fmt.Errorf("unknown encoding %q", name)
}

// unmarkedUTF16 relies on the punctuation of every format being ASCII, whose high bytes are zero.
func unmarkedUTF16(head []byte) encoding.Encoding {
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i&1]++
		}
	}
	switch enough := len(head) / 40; {
	case zeros[1] > enough && zeros[1] > 4*zeros[0]:
		return utf16LE
	case zeros[0] > enough && zeros[0] > 4*zeros[1]:
		return utf16BE
	default:
		return nil
	}
}

// evenReader notices wide text that ends within a character, which a decoder would silently replace.
type evenReader struct {
	io.Reader
	odd bool
}

func (e *evenReader) Read(p []byte) (int, error) {
	n, err := e.Reader.Read(p)
	e.odd = e.odd != (n&1 == 1)
	if e.odd && errors.Is(err, io.EOF) {
		return n, errors.New("the text is cut off within a character")
	}
	return n, err
}

type lineFeeder struct{ io.Reader }

func (l lineFeeder) Read(p []byte) (int, error) {
	n, err := l.Reader.Read(p)
	for i, b := range p[:n] {
		if b == '\r' {
			p[i] = '\n'
		}
	}
	return n, err
}
