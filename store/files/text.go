package files

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"unicode/utf8"

	"github.com/quadrille-rdf/quadrille/store/files/internal/content"
)

// maxText bounds a mapping, a query or a configuration, which is held whole.
const maxText = 256 << 20

// ReadText returns a file's text as UTF-8, whatever its compression and encoding. Line ends stay as they are.
func ReadText(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	return readText(file, path)
}

// DecodeText is ReadText for bytes that were already read. Its errors begin with name.
func DecodeText(data []byte, name string) (string, error) {
	return readText(bytes.NewReader(data), name)
}

func readText(r io.Reader, name string) (string, error) {
	data, err := readUTF8(r)
	if err != nil {
		return "", fmt.Errorf("%s: %w", name, err)
	}
	if utf8.Valid(data) {
		return string(data), nil
	}
	valid := 0
	for r, size := utf8.DecodeRune(data); r != utf8.RuneError || size > 1; r, size = utf8.DecodeRune(data[valid:]) {
		valid += size
	}
	return "", fmt.Errorf("%s:%d: the byte 0x%02X is not valid UTF-8: save the file as UTF-8",
		name, 1+countLines(data[:valid]), data[valid])
}

func readUTF8(r io.Reader) ([]byte, error) {
	plain, err := content.Decompress(r)
	if err != nil {
		return nil, err
	}
	defer plain.Close()
	text, err := content.NewText(plain, content.Undeclared)
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(io.LimitReader(text, maxText+1))
	switch {
	case err != nil:
		return nil, err
	case len(data) > maxText:
		return nil, fmt.Errorf("the text is longer than %d MiB", maxText>>20)
	case text.Certain || utf8.Valid(data):
		return data, nil
	}
	if windows, err := content.IsWindows1252(bytes.NewReader(data)); !windows {
		return data, err
	}
	return content.AppendWindows1252(nil, data), nil
}

func countLines(text []byte) int64 { return int64(bytes.Count(text, []byte("\n"))) }
