package harness

import (
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/zeebo/xxh3"
)

// tableDigest stands for a table of results, whatever the order of its rows and columns.
type tableDigest struct {
	rows int
	sum  uint64
}

// tableDigestOf reads results as CSV.
func tableDigestOf(results io.Reader) (d tableDigest, _ error) {
	reader := csv.NewReader(results)
	header, err := reader.Read()
	if err != nil {
		return d, err
	}
	header, reader.ReuseRecord = slices.Clone(header), true
	var cell []byte
	for {
		row, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return d, nil
		} else if err != nil {
			return d, err
		}
		var cells uint64
		for i, text := range row {
			cell = appendValue(append(append(cell[:0], header[i]...), 0), text)
			cells += xxh3.Hash(cell)
		}
		// Hashing the sum ties the cells of a row together.
		d.rows, d.sum = d.rows+1, d.sum+xxh3.Hash(strconv.AppendUint(cell[:0], cells, 16))
	}
}

// appendValue undoes what stores differ in: the labels of blank nodes, the spelling of numbers and booleans, and
// maplib's marks around terms.
func appendValue(dst []byte, text string) []byte {
	switch {
	case strings.HasPrefix(text, "_:"):
		text = "_:"
	case strings.HasPrefix(text, "<") && strings.HasSuffix(text, ">"):
		text = text[1 : len(text)-1]
	case strings.HasPrefix(text, `"`):
		text = text[1:max(1, strings.LastIndexByte(text, '"'))]
	}
	if text != "" && strings.IndexByte("+-.0123456789", text[0]) >= 0 {
		if number, err := strconv.ParseFloat(text, 64); err == nil {
			return strconv.AppendFloat(dst, number, 'g', -1, 64)
		}
	}
	switch text {
	case "true":
		text = "1"
	case "false":
		text = "0"
	}
	return append(dst, text...)
}
