package match

import (
	"fmt"
	"strings"
	"unique"

	"github.com/quadrille-rdf/quadrille/pipeline/block"
	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
)

type compiler struct {
	set        *Set
	layout     *block.Layout
	conditions map[mongoql.Clause]*mongoql.Condition
	nodes      map[*mongoql.Condition]node
	scripts    map[string]node
	dispatches map[string]*dispatch
}

// Compile prepares the filters, and adds the fields that they read to the layout.
func Compile(filters []mongoql.Filter, layout *block.Layout) (*Set, error) {
	c := &compiler{
		set: &Set{}, layout: layout, conditions: map[mongoql.Clause]*mongoql.Condition{},
		nodes: map[*mongoql.Condition]node{}, scripts: map[string]node{}, dispatches: map[string]*dispatch{},
	}
	for _, filter := range filters {
		whole := &mongoql.Condition{Op: mongoql.OpAnd}
		key := []byte("filter ")
		for _, clause := range filter {
			key = append(key, clause...)
			if c.conditions[clause] == nil {
				condition, err := clause.Condition()
				if err != nil {
					return nil, err
				}
				c.conditions[clause] = condition
			}
			whole.Children = append(whole.Children, c.conditions[clause])
		}
		compiled, err := c.node(whole)
		if err != nil {
			return nil, err
		}
		c.set.filters, c.set.keys = append(c.set.filters, compiled), append(c.set.keys, unique.Make(string(key)))
	}
	for _, d := range c.dispatches {
		d.table.seal()
	}
	return c.set, nil
}

func (c *compiler) newBitmap() int {
	c.set.bitmaps++
	return c.set.bitmaps - 1
}

func (c *compiler) newColumn() int {
	c.set.columns++
	return c.set.columns - 1
}

func (c *compiler) node(condition *mongoql.Condition) (compiled node, err error) {
	if known := c.nodes[condition]; known != nil {
		return known, nil
	}
	switch {
	case condition.IsLogical():
		compiled, err = c.logical(condition)
	case condition.Op == mongoql.OpWhere:
		compiled, err = c.where(condition)
	case condition.Op == mongoql.OpExpr:
		compiled, err = c.expr(condition.Expression)
	case condition.Op == mongoql.OpIn:
		compiled = c.equality(condition)
	default:
		compiled, err = c.field(condition)
	}
	c.nodes[condition] = compiled
	return compiled, err
}

func (c *compiler) logical(condition *mongoql.Condition) (node, error) {
	var cheap, costly []node
	for _, child := range condition.Children {
		compiled, err := c.node(child)
		if err != nil {
			return nil, err
		}
		if child.Any(isRowwise) {
			costly = append(costly, compiled)
		} else {
			cheap = append(cheap, compiled)
		}
	}
	if condition.Op == mongoql.OpAnd {
		return conjunction(append(cheap, costly...)), nil
	}
	return &disjunction{append(cheap, costly...), condition.Op == mongoql.OpNor, c.newBitmap(), c.newBitmap()}, nil
}

func isRowwise(c *mongoql.Condition) bool {
	return c.Op == mongoql.OpExpr || c.Op == mongoql.OpWhere && c.Script == nil
}

func (c *compiler) rowwise(test func(m *Matcher, row int) (bool, error)) node {
	return &rowwise{tested: c.newBitmap(), result: c.newBitmap(), test: test}
}

func (c *compiler) expr(expression *mongoql.Expression) (node, error) {
	evaluate, err := compileExpression(expression, c.layout)
	return c.rowwise(func(m *Matcher, row int) (bool, error) {
		v, err := evaluate(m.block, row)
		return mongoql.Truthy(v), err
	}), err
}

func (c *compiler) where(condition *mongoql.Condition) (node, error) {
	if known := c.scripts[condition.Code]; known != nil {
		return known, nil
	}
	if condition.Script == nil {
		test, err := compileJavaScript(condition.Code)
		c.scripts[condition.Code] = c.rowwise(test)
		return c.scripts[condition.Code], err
	}
	test, result := compileTest(condition.Script, c.layout), c.newBitmap()
	c.scripts[condition.Code] = &column{c.newColumn(), result, func(m *Matcher) {
		matches := m.bitmap(result)
		for row := range m.block.Len() {
			if test(m.block, row) == yes {
				matches.add(int32(row))
			}
		}
	}}
	return c.scripts[condition.Code], nil
}

// field compiles a leaf on a path. Rows that lack its first field all get the same answer, and are not visited.
func (c *compiler) field(condition *mongoql.Condition) (node, error) {
	reaches, err := compilePath(condition)
	if err != nil {
		return nil, err
	}
	slot, result, matchesMissing := c.layout.Slot(condition.Path[0]), c.newBitmap(), reaches(document.Value{})
	return &column{c.newColumn(), result, func(m *Matcher) {
		matches := m.bitmap(result)
		if matchesMissing {
			matches.fill(m.block.Len())
		}
		for _, row := range m.block.Present(slot) {
			if reaches(m.block.Field(slot, int(row))) {
				matches.add(row)
			} else {
				matches.remove(row)
			}
		}
	}}, nil
}

// dispatch evaluates all the equalities on one path, with one lookup for each value.
type dispatch struct {
	number, slot int
	rest         []string
	// table gives the bitmaps of the equalities that list a value.
	table table
}

func (c *compiler) equality(condition *mongoql.Condition) node {
	path := strings.Join(condition.Path, ".")
	d := c.dispatches[path]
	if d == nil {
		d = &dispatch{number: c.newColumn(), slot: c.layout.Slot(condition.Path[0]), rest: condition.Path[1:]}
		c.dispatches[path] = d
	}
	result := c.newBitmap()
	for _, v := range condition.Values {
		d.table.add(v, result)
	}
	return &column{d.number, result, d.evaluate}
}

func (d *dispatch) evaluate(m *Matcher) {
	present := m.block.Present(d.slot)
	for _, result := range d.table.absent {
		matches := m.bitmap(result)
		matches.fill(m.block.Len())
		for _, row := range present {
			matches.remove(row)
		}
	}
	var row int32
	mark := func(v document.Value) bool {
		for _, result := range d.table.find(v) {
			m.bitmap(result).add(row)
		}
		return false
	}
	for _, row = range present {
		walk(m.block.Field(d.slot, int(row)), d.rest, true, mark)
	}
}

func inDocument(doc document.Value, err error) error {
	if id := doc.Field("_id"); id.Type != 0 {
		return fmt.Errorf("document with _id %s: %w", mongoql.Format(id), err)
	}
	return err
}
