// Package bsonfile reads what mongodump writes: files of documents in a row, and archives.
//
// It is not a supported API; use package jobs.
package bsonfile

import (
	"encoding/binary"

	"github.com/quadrille-rdf/quadrille/store/files/internal/content"
	"github.com/quadrille-rdf/quadrille/store/files/internal/scan"
	"github.com/quadrille-rdf/quadrille/translate/document"
)

// Collection reads a file of documents.
func Collection(stream *content.Stream) scan.Reader {
	return scan.Reader{Next: scan.Cut(stream, split), NewParser: newParser}
}

func split(chunk *scan.Chunk, atEnd bool) error {
	for {
		doc, err := nextDocument(chunk.Text[chunk.Used:])
		if err != nil {
			return err
		}
		if doc == nil {
			break
		}
		chunk.Spans = append(chunk.Spans, scan.Span{Start: chunk.Used, End: chunk.Used + len(doc)})
		chunk.Used += len(doc)
	}
	if atEnd && chunk.Used < len(chunk.Text) {
		return scan.Faultf(0, "the file is cut off")
	}
	return nil
}

// nextDocument returns the document that data starts with, unchecked, or nil if only a part of it is there.
func nextDocument(data []byte) ([]byte, error) {
	if len(data) < 4 {
		return nil, nil
	}
	switch size := binary.LittleEndian.Uint32(data); {
	case size < 5:
		return nil, scan.Faultf(0, "this is not BSON: no document is %d bytes long", size)
	case size > document.MaxSize:
		return nil, scan.Faultf(0, "this is not BSON, or %w", document.ErrTooLarge)
	case int(size) > len(data):
		return nil, nil
	default:
		return data[:size:size], nil
	}
}

func newParser() scan.Parser { return validate }

func validate(chunk *scan.Chunk) error {
	for _, span := range chunk.Spans {
		doc := chunk.Text[span.Start:span.End:span.End]
		if err := document.Validate(doc); err != nil {
			return &scan.Fault{Cause: err}
		}
		chunk.Add(doc, 0)
	}
	return nil
}
