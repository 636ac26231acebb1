package content

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// guesser reads text whose encoding nothing marks. ASCII is the same in UTF-8 and in Windows-1252, so the choice
// waits for the first other byte, wherever it lies, and then holds for the whole text.
type guesser struct {
	source io.Reader
	reopen Opener
	chosen bool
}

func (g *guesser) Read(p []byte) (int, error) {
	n, err := g.source.Read(p)
	if g.chosen {
		return n, err
	}
	ascii := asciiLength(p[:n])
	if ascii == n {
		return n, err
	}
	if err := g.choose(buffer(io.MultiReader(bytes.NewReader(bytes.Clone(p[ascii:n])), g.source))); err != nil {
		return ascii, err
	}
	if ascii == 0 {
		return g.source.Read(p)
	}
	return ascii, nil
}

func (g *guesser) choose(rest *bufio.Reader) error {
	g.source, g.chosen = rest, true
	head, _ := rest.Peek(headSize)
	if valid := ValidLength(head); valid == len(head) || valid > headSize-utf8.UTFMax {
		return nil
	}
	// The evidence that this is damaged UTF-8 may lie anywhere in the file.
	whole, err := OpenBinary(g.reopen)
	if err != nil {
		return err
	}
	if isWindows1252(whole.Reader) {
		g.source = &windowsReader{source: rest}
	}
	return whole.Close()
}

// isWindows1252 tells text in that code page from UTF-8 with some damage, by its first non-ASCII characters.
// In the code page hardly any of them pass for UTF-8, none is a byte that it leaves undefined, and most stand
// between ASCII letters, unlike those of Cyrillic or Chinese code pages.
// An error ends the evidence; the reading proper meets it again, and knows the line.
func isWindows1252(text *bufio.Reader) bool {
	const (
		enough          = 4096
		invalidPerValid = 16
	)
	valid, invalid, inRuns := 0, 0, 0
	for valid+invalid < enough {
		first, err := nextNonASCII(text)
		if err != nil {
			break
		}
		if next, _ := text.Peek(3); len(next) == 3 && next[1]&next[2] >= utf8.RuneSelf && !utf8.Valid(next) {
			inRuns++
		}
		switch _, size, _ := text.ReadRune(); {
		case size > 1:
			valid++
		case charmap.Windows1252.DecodeByte(first) == utf8.RuneError:
			return false
		case first < 0xFE: // þ and ÿ alone are far more often damage than text
			invalid++
		}
	}
	return invalid > valid*invalidPerValid && inRuns <= 1+invalid/3
}

// nextNonASCII returns the next such byte, and leaves it unread.
func nextNonASCII(text *bufio.Reader) (byte, error) {
	for {
		buffered, err := text.Peek(max(text.Buffered(), 1))
		if err != nil {
			return 0, err
		}
		ascii := asciiLength(buffered)
		_, _ = text.Discard(ascii) // these bytes are buffered
		if ascii < len(buffered) {
			return buffered[ascii], nil
		}
	}
}

func asciiLength(text []byte) int {
	rest := text
	for len(rest) >= 16 && (binary.LittleEndian.Uint64(rest)|binary.LittleEndian.Uint64(rest[8:]))&0x8080808080808080 == 0 {
		rest = rest[16:]
	}
	for len(rest) > 0 && rest[0] < utf8.RuneSelf {
		rest = rest[1:]
	}
	return len(text) - len(rest)
}

// ValidLength returns the length of the longest start of text that is valid UTF-8.
func ValidLength(text []byte) int {
	for valid := 0; ; {
		valid += asciiLength(text[valid:])
		r, size := utf8.DecodeRune(text[valid:])
		if r == utf8.RuneError && size <= 1 {
			return valid
		}
		valid += size
	}
}

// windowsReader, unlike the library's decoder, keeps an undefined byte, so that it is reported as invalid.
type windowsReader struct {
	source  io.Reader
	decoded bytes.Buffer
}

func (w *windowsReader) Read(p []byte) (int, error) {
	if w.decoded.Len() == 0 {
		n, err := w.source.Read(p)
		if n == 0 {
			return 0, err
		}
		w.decode(p[:n])
	}
	return w.decoded.Read(p)
}

func (w *windowsReader) decode(text []byte) {
	for {
		ascii := asciiLength(text)
		if w.decoded.Write(text[:ascii]); ascii == len(text) {
			return
		}
		if r := charmap.Windows1252.DecodeByte(text[ascii]); r != utf8.RuneError {
			w.decoded.WriteRune(r)
		} else {
			w.decoded.WriteByte(text[ascii])
		}
		text = text[ascii+1:]
	}
}
