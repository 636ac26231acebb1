package sqldb

import (
	"testing"

	"github.com/quadrille-rdf/quadrille/translate/sqlgen"
)

var sampleRow = map[*sqlgen.Column][]byte{
	newColumn("id", sqlgen.Type{Kind: sqlgen.Integer}, ""):    []byte("1234567"),
	newColumn("price", sqlgen.Type{Kind: sqlgen.Decimal}, ""): []byte("12.50"),
	newColumn("north", sqlgen.Type{Kind: sqlgen.Double}, ""):  []byte("40.421337"),
	newColumn("at", sqlgen.Type{Kind: sqlgen.Instant}, ""):    []byte("2020-02-29 12:00:00.5+00"),
	newColumn("name", sqlgen.Type{Kind: sqlgen.Text}, ""):     []byte("Puerta del Sol"),
}

func (b *batch) addSample() {
	b.reset()
	b.begin()
	for column, text := range sampleRow {
		_ = b.addText(column, text)
	}
	b.end()
}

func TestRowsAllocateNothing(t *testing.T) {
	if allocations := testing.AllocsPerRun(10, new(batch).addSample); allocations > 0 {
		t.Errorf("%v allocations for a row", allocations)
	}
}

func BenchmarkRow(b *testing.B) {
	rows := new(batch)
	for b.Loop() {
		rows.addSample()
	}
}
