package dataset

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"go.mongodb.org/mongo-driver/v2/bson"
)

// Format is a way to store a collection in a file. Its value is the file's extension.
type Format string

const (
	// Lines is a document to a line, with its _id, as mongoexport writes.
	Lines Format = "jsonl"
	// JSON is one array of documents.
	JSON Format = "json"
	// CSV has a header, and an empty cell for a missing field.
	CSV Format = "csv"
)

// The writers leave errors of the file to Flush, which reports the first one.
var writers = map[Format]func(Collection, *bufio.Writer) error{
	Lines: Collection.writeLines,
	JSON:  Collection.writeArray,
	CSV:   Collection.writeCSV,
}

// Write stores each collection as NAME.FORMAT in a folder, which it makes if need be.
func Write(dir string, format Format, collections ...Collection) error {
	write, known := writers[format]
	if !known {
		return fmt.Errorf("unknown format %q: use %s, %s or %s", format, Lines, JSON, CSV)
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	for _, collection := range collections {
		file, err := os.Create(filepath.Join(dir, collection.Name+"."+string(format)))
		if err != nil {
			return err
		}
		out := bufio.NewWriterSize(file, 1<<20)
		if err := errors.Join(write(collection, out), out.Flush(), file.Close()); err != nil {
			return fmt.Errorf("write %s: %w", file.Name(), err)
		}
	}
	return nil
}

func (c Collection) writeLines(out *bufio.Writer) error {
	for document := range c.identified {
		if err := writeDocument(out, document); err != nil {
			return err
		}
		_ = out.WriteByte('\n')
	}
	return nil
}

func (c Collection) writeArray(out *bufio.Writer) error {
	_ = out.WriteByte('[')
	separator := "\n"
	for document := range c.Documents {
		_, _ = out.WriteString(separator)
		separator = ",\n"
		if err := writeDocument(out, document); err != nil {
			return err
		}
	}
	_, err := out.WriteString("\n]\n")
	return err
}

func writeDocument(out *bufio.Writer, document bson.D) error {
	text, err := bson.MarshalExtJSON(document, false, false)
	if err == nil {
		_, err = out.Write(text)
	}
	return err
}

func (c Collection) writeCSV(out *bufio.Writer) error {
	table := csv.NewWriter(out)
	if err := table.Write(c.Fields); err != nil {
		return err
	}
	record := make([]string, len(c.Fields))
	for document := range c.Documents {
		clear(record)
		for _, field := range document {
			record[slices.Index(c.Fields, field.Key)] = cell(field)
		}
		if err := table.Write(record); err != nil {
			return err
		}
	}
	table.Flush()
	return table.Error()
}

func cell(field bson.E) string {
	if number, ok := field.Value.(float64); ok {
		return strconv.FormatFloat(number, 'f', -1, 64)
	}
	return fmt.Sprint(field.Value)
}
