package content

import (
	"bufio"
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

// Text is a stream of text without a byte-order mark.
type Text struct {
	*bufio.Reader
	// Certain is true if the stream is UTF-8. Otherwise nothing marked it, and it may be Windows-1252.
	Certain bool
}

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

// NewText takes the encoding from a byte-order mark, else from the zero bytes of UTF-16, else from declared,
// which is given the start of the stream and may return "".
func NewText(r io.Reader, declared func(head []byte) string) (*Text, error) {
	text := &Text{Reader: buffer(r), Certain: true}
	head := text.Head()
	for _, known := range byteOrderMarks {
		if bytes.HasPrefix(head, []byte(known.mark)) {
			_, err := text.Discard(len(known.mark))
			text.decode(known.encoding, true)
			return text, err
		}
	}
	if wide := unmarkedUTF16(head); wide != nil {
		text.decode(wide, true)
		return text, nil
	}
	// Text without the zero bytes of UTF-16 was saved again since it was declared to be that.
	name := declared(head)
	if name == "" || strings.HasPrefix(strings.ToUpper(name), "UTF-16") {
		text.Certain = false
		return text, nil
	}
	named, err := lookUp(name)
	if err != nil {
		return nil, err
	}
	text.decode(named, false)
	return text, nil
}

// Undeclared is the declaration of a text that has none.
func Undeclared([]byte) string { return "" }

// Head returns the start of what is still to be read. An error in reading it comes with the later reads.
func (t *Text) Head() []byte {
	head, _ := t.Peek(headSize)
	return head
}

// UseLineFeeds reads carriage returns as line feeds if the text's lines end in those alone.
func (t *Text) UseLineFeeds() {
	head := t.Head()
	if bytes.Count(head, []byte("\r")) > 2*bytes.Count(head, []byte("\n")) && !bytes.Contains(head, []byte("\r\n")) &&
		bytes.IndexByte(head, '\r') < len(head)-1 {
		t.Reader = buffer(lineFeeder{t.Reader})
	}
}

func (t *Text) decode(from encoding.Encoding, wide bool) {
	if from == unicode.UTF8 {
		return
	}
	var r io.Reader = t.Reader
	if wide {
		r = &evenReader{Reader: r}
	}
	t.Reader = buffer(from.NewDecoder().Reader(r))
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

func buffer(r io.Reader) *bufio.Reader { return bufio.NewReaderSize(&stickyReader{Reader: r}, headSize) }

// stickyReader repeats its first error, since a bufio.Reader forgets the one that Peek met.
type stickyReader struct {
	io.Reader
	err error
}

func (s *stickyReader) Read(p []byte) (n int, err error) {
	if s.err == nil {
		n, s.err = s.Reader.Read(p)
	}
	return n, s.err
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
