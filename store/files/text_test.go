package files

import (
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// savings returns the text as different tools would save it.
func savings(text string) map[string]string {
	return map[string]string{
		"UTF-8":             text,
		"UTF-8, marked":     "\uFEFF" + text,
		"UTF-16LE":          encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), text),
		"UTF-16BE":          encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), text),
		"UTF-16LE, marked":  encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), text),
		"UTF-16BE, marked":  encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), text),
		"UTF-32LE, marked":  encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), text),
		"Windows-1252":      encoded(charmap.Windows1252, text),
		"gzip":              gzipped(text),
		"gzip, in two":      gzipped(text[:3]) + gzipped(text[3:]),
		"zstd":              zstded(text),
		"Windows-1252 gzip": gzipped(encoded(charmap.Windows1252, text)),
	}
}

func TestReadText(t *testing.T) {
	for _, want := range []string{"SELECT * { ?s ?p \"é€\" }\r\n", strings.Repeat("# padding\n", 20000) + "Größe"} {
		for way, data := range savings(want) {
			got, err := ReadText(filepath.Join(folderOf(t, "q.rq", data).folder, "q.rq"))
			if err != nil || got != want {
				t.Errorf("%s: got %.40q, %v", way, got, err)
			}
		}
	}
}

func TestDecodeTextErrors(t *testing.T) {
	for data, want := range map[string]string{
		"é\n\xe9":                      "q.rq:2: the byte 0xE9 is not valid UTF-8",
		"\uFEFFcaf\xe9":                "q.rq:1: the byte 0xE9 is not valid UTF-8",
		"caf\xe9 \x81":                 "q.rq:1: the byte 0xE9 is not valid UTF-8",
		"\xff\xfea\x00b":               "q.rq: the text is cut off within a character",
		gzipped("some long text")[:15]: "q.rq: the gzip data is cut off",
		zstded("some long text")[:15]:  "q.rq: the zstd data is cut off",
		encoded(charmap.Windows1251, "name: Москва"): "q.rq:1: the byte 0xCC is not valid UTF-8",
	} {
		if _, err := DecodeText(data, "q.rq"); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", data, err, want)
		}
	}
}
