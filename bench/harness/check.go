package harness

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/quadrille-rdf/quadrille/bench/taxref"
)

func expect(what string, got, want int, err error) error {
	if err == nil && got != want {
		return fmt.Errorf("wrong answer: %d %s, but the generator counts %d", got, what, want)
	}
	return err
}

type lineCounter int

func (c *lineCounter) Write(text []byte) (int, error) {
	*c += lineCounter(bytes.Count(text, []byte{'\n'}))
	return len(text), nil
}

func countLines(path string) (int, error) {
	file, err := os.Open(path)
	if err != nil {
		return 0, err
	}
	defer file.Close()
	var lines lineCounter
	_, err = io.Copy(&lines, file)
	return int(lines), err
}

func countParquetRows(path string) (int, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return 0, err
	}
	table, err := parquet.OpenFile(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return 0, err
	}
	return int(table.NumRows()), nil
}

// CheckAnswer compares a result in TSV with what the generator knows of it.
func CheckAnswer(query taxref.Query, tsv string) error {
	rows := strings.Split(strings.TrimSuffix(tsv, "\n"), "\n")[1:]
	if err := expect("rows", len(rows), query.Rows, nil); err != nil || query.Total == 0 {
		return err
	}
	total := 0
	for _, row := range rows {
		lexical, _, _ := strings.Cut(row[strings.LastIndexByte(row, '\t')+1:], "^^")
		count, err := strconv.Atoi(strings.Trim(lexical, `"`))
		if err != nil {
			return fmt.Errorf("wrong answer: row %q does not end in a count", row)
		}
		total += count
	}
	return expect("in the sum of the counts", total, query.Total, nil)
}
