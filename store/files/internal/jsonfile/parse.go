// Package jsonfile reads JSON lines, JSON arrays and documents in a row, and the nodes that a path selects in them.
//
// It is not a supported API; use package jobs.
package jsonfile

import (
	"errors"

	"github.com/quadrille-rdf/quadrille/store/files/internal/content"
	"github.com/quadrille-rdf/quadrille/store/files/internal/scan"
	"github.com/quadrille-rdf/quadrille/translate/extjson"
	"github.com/quadrille-rdf/quadrille/translate/jsonpath"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
)

// Collection reads a file of documents, which may stand in arrays.
func Collection(stream *content.Stream) scan.Reader {
	s := &splitter{collection: true}
	return scan.Reader{
		Next:      scan.Cut(stream, s.split),
		NewParser: func() scan.Parser { return eachValue((&parser{}).document) },
	}
}

// Nodes returns the way to read a file that a mapping names.
func Nodes(file *mapping.File) func(*content.Stream) scan.Reader {
	var steps []jsonpath.Selector
	if file.Stream != nil {
		for _, segment := range file.Stream.Segments {
			steps = append(steps, segment.Selectors[0])
		}
	}
	newParser := func() scan.Parser {
		p := &parser{json: extjson.Parser{Lenient: true, Nulls: file.Nulls}, numbered: file.Numbered}
		return eachValue(p.item)
	}
	return func(stream *content.Stream) scan.Reader {
		s := &splitter{steps: steps, json: extjson.Parser{Lenient: true}}
		return scan.Reader{Next: scan.Cut(stream, s.split), NewParser: newParser}
	}
}

type parser struct {
	json     extjson.Parser
	numbered bool
}

// eachValue parses spans of one value, or of several top-level ones.
func eachValue(add func(chunk *scan.Chunk, at int) (end int, err error)) scan.Parser {
	return func(chunk *scan.Chunk) (err error) {
		for _, span := range chunk.Spans {
			text := chunk.Text[:span.End]
			for at := span.Start; at < span.End; {
				if at, err = add(chunk, at); err != nil {
					return fault(err)
				}
				if at = extjson.SkipSpace(text, at); at < span.End && text[at] == ',' {
					at = extjson.SkipSpace(text, at+1)
				}
			}
		}
		return nil
	}
}

func (p *parser) document(chunk *scan.Chunk, at int) (end int, err error) {
	start := len(chunk.Data)
	if chunk.Data, end, err = p.json.AppendDocument(chunk.Data, chunk.Text, at); err == nil {
		chunk.Add(chunk.Data[start:len(chunk.Data):len(chunk.Data)], at)
	}
	return end, err
}

func (p *parser) item(chunk *scan.Chunk, at int) (int, error) {
	start := chunk.Begin()
	data, valueType, end, err := p.json.AppendValue(append(chunk.Data, "\x00"+mapping.ItemField+"\x00"...), chunk.Text, at)
	if err != nil {
		return at, err
	}
	data[start+4] = byte(valueType)
	chunk.Data = data
	chunk.End(start, at, p.numbered)
	return end, nil
}

func fault(err error) error {
	if placed, ok := errors.AsType[*extjson.Error](err); ok {
		return &scan.Fault{Place: placed.Offset, Cause: placed.Cause}
	}
	return err
}
