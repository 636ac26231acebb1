package sqldb

import (
	"context"
	"encoding/json"
	"fmt"
	"math/bits"

	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/sqlgen"
)

// writtenRange is the notation of a pipeline.Divider. Its bounds are strings, which no reader of JSON rounds.
type writtenRange struct {
	Column string `json:"column"`
	From   *int64 `json:"from,omitempty,string"`
	To     *int64 `json:"to,omitempty,string"`
}

func divides(c *sqlgen.Column) bool {
	return c != nil && c.Kind == sqlgen.Integer && c.NotNull && !c.Loose && !c.Wide && c.Read == ""
}

func parseRange(table *sqlgen.Table, text string) (*sqlgen.Range, error) {
	var written writtenRange
	if err := json.Unmarshal([]byte(text), &written); err != nil || !divides(table.Column(written.Column)) {
		return nil, fmt.Errorf("%s is not a range of %s", text, table.Label)
	}
	return &sqlgen.Range{Column: table.Column(written.Column), From: written.From, To: written.To}, nil
}

// divide cuts a range, or the table, into equally wide ranges of an integer that leads a key. The outermost ones are
// as open as the whole, so no row is lost that is added meanwhile. It returns none if there is no such key.
func (s *Source) divide(ctx context.Context, table *sqlgen.Table, whole *sqlgen.Range, count int) ([]*sqlgen.Range, error) {
	for _, key := range table.KeyColumns() {
		if whole == nil && divides(key[0]) {
			whole = &sqlgen.Range{Column: key[0]}
		}
	}
	if whole == nil {
		return nil, nil
	}
	least, greatest, err := s.bounds(ctx, table, whole.Column)
	if err != nil {
		return nil, fmt.Errorf("dividing %s: %w", table.Label, err)
	}
	if whole.From != nil {
		least = max(least, *whole.From)
	}
	if whole.To != nil {
		greatest = min(greatest, *whole.To)
	}
	if least > greatest {
		return nil, nil
	}
	ranges, from := make([]*sqlgen.Range, count), whole.From
	for i := range ranges {
		high, low := bits.Mul64(uint64(greatest-least), uint64(i+1))
		offset, _ := bits.Div64(high, low, uint64(count))
		ranges[i] = &sqlgen.Range{Column: whole.Column, From: from, To: new(least + int64(offset))}
		from = ranges[i].To
	}
	ranges[count-1].To = whole.To
	return ranges, nil
}

// bounds returns zeros for an empty table.
func (s *Source) bounds(ctx context.Context, table *sqlgen.Table, c *sqlgen.Column) (least, greatest int64, _ error) {
	statement := table.Bounds(c)
	rows, err := s.db.open(ctx, statement)
	if err != nil {
		return 0, 0, err
	}
	defer rows.close()
	b := &batch{columns: statement.Columns}
	if found, err := rows.next(b); !found || err != nil {
		return 0, 0, err
	}
	least, _ = document.Of(b.data).Field(statement.Columns[0].Name).Integer()
	greatest, _ = document.Of(b.data).Field(statement.Columns[1].Name).Integer()
	return least, greatest, nil
}

// Divide returns ranges of a table whose key starts with an integer.
func (s *Source) Divide(ctx context.Context, origin mapping.Origin, count int) ([]string, error) {
	table, err := s.table(ctx, origin)
	if err != nil {
		return nil, err
	}
	ranges, err := s.divide(ctx, table, nil, count)
	var texts []string
	for _, r := range ranges {
		text, _ := json.Marshal(writtenRange{r.Column.Name, r.From, r.To})
		texts = append(texts, string(text))
	}
	return texts, err
}

// Range returns one of the ranges of Divide, which depend only on the least and the greatest key.
func (s *Source) Range(ctx context.Context, origin mapping.Origin, index, count int) (string, error) {
	ranges, err := s.Divide(ctx, origin, count)
	if len(ranges) == 0 {
		return "", err
	}
	return ranges[index], err
}
