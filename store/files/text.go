package files

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"strings"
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
	data, err := readAll(file)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return DecodeText(string(data), path)
}

// DecodeText is ReadText for bytes that were already read. Its errors begin with name.
func DecodeText(data, name string) (string, error) {
	// Most queries are such text, and the detection's buffers would cost more than planning them.
	if len(data) <= maxText && utf8.ValidString(data) && strings.IndexByte(data, 0) < 0 && !strings.ContainsRune(data, '\uFEFF') {
		return data, nil
	}
	open := func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(data)), nil }
	stream, err := content.OpenText(open, content.Declared(""))
	if err != nil {
		return "", fmt.Errorf("%s: %w", name, err)
	}
	defer stream.Close()
	text, err := readAll(stream)
	if err != nil {
		return "", fmt.Errorf("%s: %w", name, err)
	}
	if valid := content.ValidLength(text); valid < len(text) {
		return "", fmt.Errorf("%s:%d: the byte 0x%02X is not valid UTF-8: save the file as UTF-8",
			name, 1+bytes.Count(text[:valid], []byte("\n")), text[valid])
	}
	return string(text), nil
}

func readAll(r io.Reader) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, maxText+1))
	if len(data) > maxText {
		return nil, fmt.Errorf("the text is longer than %d MiB", maxText>>20)
	}
	return data, err
}
