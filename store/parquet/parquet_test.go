package parquet

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strconv"
	"testing"

	library "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/rle"
	"pgregory.net/rapid"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/pipeline/records"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

func TestIndexesDecode(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		size := rapid.SampledFrom([]int{1, 2, 256, 257, 65536, 65537, 1 << 25}).Draw(t, "size")
		var sequence runs
		var want []int32
		for _, count := range rapid.SliceOfN(rapid.IntRange(1, 40), 1, 30).Draw(t, "counts") {
			value := rapid.IntRange(0, size-1).Draw(t, "value")
			sequence.add(uint32(value), count)
			want = append(want, slices.Repeat([]int32{int32(value)}, count)...)
		}
		got, err := new(rle.DictionaryEncoding).DecodeInt32(nil, sequence.appendIndexes(nil, size))
		if err != nil || len(got) < len(want) || len(got) >= len(want)+8 || !slices.Equal(got[:len(want)], want) {
			t.Fatalf("got %v, %v; want %v", got, err, want)
		}
	})
}

func TestRowGroupsKeepOneWritersOrder(t *testing.T) {
	const rows, step = 2*rowGroupRows + 4096, 4096
	var out bytes.Buffer
	sink, shapes := New(&out, records.NewSurvey([]string{"n"}, []string{rdf.XSDInteger}).Layout()), column.NewShapes()
	for start := 0; start < rows; start += step {
		numbers := column.NewBuilder(shapes, step, 0)
		for n := range step {
			numbers.Append(column.Integer, []byte(strconv.Itoa(start+n)))
		}
		if err := sink.Write(&column.Batch{Rows: step, Columns: []*column.Terms{numbers.Finish()}}); err != nil {
			t.Fatal(err)
		}
	}
	if err := sink.Commit(); err != nil {
		t.Fatal(err)
	}
	type row struct {
		N int `parquet:"n,optional"`
	}
	got, err := library.Read[row](bytes.NewReader(out.Bytes()), int64(out.Len()))
	if err != nil || len(got) != rows || len(sink.footer.RowGroups) != 3 {
		t.Fatalf("%d rows in %d groups, and %v", len(got), len(sink.footer.RowGroups), err)
	}
	for n, row := range got {
		if row.N != n {
			t.Fatalf("row %d holds %d", n, row.N)
		}
	}
}

func TestOrdinalsNeverWrapAround(t *testing.T) {
	sink := New(io.Discard, records.Graph())
	for range maxRowGroups {
		if err := sink.appendRowGroup(nil, 1); err != nil {
			t.Fatal(err)
		}
	}
	if last := sink.footer.RowGroups[maxRowGroups-1].Ordinal; int(last) != maxRowGroups-1 {
		t.Errorf("the last ordinal is %d", last)
	}
	if err := sink.appendRowGroup(nil, 1); !errors.Is(err, errTooManyGroups) {
		t.Errorf("one more gives %v", err)
	}
}
