package delta

import (
	"bytes"
	"encoding/binary"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/pipeline/records"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

const (
	// stampColumn follows the quad's. Its rows have no payload: their shape's prefix holds the operation, the patch's
	// number and its time, so that those are encoded once for each run of rows.
	stampColumn = pipeline.Graph + 1
	// batchBytes is the text of a batch.
	batchBytes = 1 << 20
)

func deltaLayout(feed string) *records.Layout {
	stamp := func(name string, dataType arrow.DataType, start, end int) records.Field {
		return records.Field{Name: name, Column: stampColumn, Type: dataType, Cell: func(shape *rdf.Shape) records.Cell {
			return records.Cell{Text: shape.Prefix[start:end]}
		}}
	}
	return &records.Layout{
		Fields: append(records.Graph().Fields,
			stamp("op", arrow.BinaryTypes.String, 0, 1),
			stamp("seq", arrow.PrimitiveTypes.Int64, 1, 9),
			stamp("time", arrow.FixedWidthTypes.Timestamp_us, 9, 17)),
		Metadata: arrow.NewMetadata([]string{records.FormatKey, records.VersionKey, feedKey}, []string{"deltas", records.Version, feed}),
	}
}

// deltaRows turns lines back into batches of terms.
type deltaRows struct {
	sink     pipeline.Sink
	shapes   *column.Shapes
	builders [stampColumn + 1]*column.Builder
	// literals has the shapes by what follows the closing quote.
	literals map[string]column.ShapeID
	bytes    int
	lexical  []byte
}

func newDeltaRows(sink pipeline.Sink) *deltaRows {
	r := &deltaRows{sink: sink}
	r.reset()
	return r
}

func (r *deltaRows) reset() {
	r.shapes, r.literals, r.bytes = column.NewShapes(), map[string]column.ShapeID{}, 0
	for i, last := range r.builders {
		if r.builders[i] = column.NewBuilder(r.shapes, 0, 0); last != nil {
			r.builders[i] = column.NewBuilder(r.shapes, last.Len(), last.PayloadBytes())
		}
	}
}

func (r *deltaRows) add(patch Patch) error {
	var current byte
	var stamp column.ShapeID
	for lines := patch.Lines; len(lines) > 0; {
		operation, terms, rest := cutLine(lines)
		if operation != current {
			prefix := binary.LittleEndian.AppendUint64([]byte{operation}, patch.Seq)
			prefix = binary.LittleEndian.AppendUint64(prefix, uint64(patch.Time.UnixMicro()))
			current, stamp = operation, r.shapes.ID(rdf.Shape{Kind: rdf.IRI, Prefix: string(prefix)})
		}
		for i, term := range terms {
			r.builders[i].Append(r.read(term))
		}
		r.builders[stampColumn].Append(stamp, nil)
		if r.bytes, lines = r.bytes+len(lines)-len(rest), rest; r.bytes >= batchBytes {
			if err := r.flush(); err != nil {
				return err
			}
			current = 0
		}
	}
	return nil
}

func (r *deltaRows) read(term []byte) (column.ShapeID, []byte) {
	switch {
	case len(term) == 0:
		return column.Unbound, nil
	case term[0] == '<':
		return column.IRI, term[1 : len(term)-1]
	case term[0] == '_':
		return column.Blank, term[2:]
	}
	end := bytes.LastIndexByte(term, '"')
	r.lexical = appendUnescaped(r.lexical[:0], term[1:end])
	return r.literalShape(term[end+1:]), r.lexical
}

func (r *deltaRows) literalShape(annotation []byte) column.ShapeID {
	if len(annotation) == 0 {
		return column.String
	}
	id, known := r.literals[string(annotation)]
	if !known {
		shape := rdf.Shape{Kind: rdf.Literal, Datatype: rdf.LangString, Language: string(annotation[1:])}
		if annotation[0] == '^' {
			shape.Datatype, shape.Language = string(annotation[len("^^<"):len(annotation)-1]), ""
		}
		id = r.shapes.ID(shape)
		r.literals[string(annotation)] = id
	}
	return id
}

func (r *deltaRows) flush() error {
	batch := &column.Batch{Rows: r.builders[0].Len()}
	for _, builder := range r.builders {
		batch.Columns = append(batch.Columns, builder.Finish())
	}
	r.reset()
	return r.sink.Write(batch)
}
