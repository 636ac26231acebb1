package mongoql

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"unicode/utf8"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/document"
)

// Parse reads a find, a findOne or an aggregate as it is typed in the shell. Its error is a *SyntaxError.
func Parse(text string) (*Query, error) {
	p := &parser{scanner: scanner{text: text}}
	for offset, r := range text {
		if r == utf8.RuneError && !strings.HasPrefix(text[offset:], "\uFFFD") {
			p.failAt(offset, "the query is not valid UTF-8")
		}
	}
	query := &Query{}
	p.open(query, p.collection(query))
	for p.accept('.') {
		p.modify(query, p.call())
	}
	for p.accept(';') {
	}
	if p.skip() < len(text) {
		p.unexpected("the end of the query")
	}
	if p.err != nil {
		return nil, p.err
	}
	return query, nil
}

// call is a method with its arguments.
type call struct {
	method string
	start  int
	args   arguments
}

func (p *parser) call() call {
	c := call{start: p.skip(), method: p.name()}
	p.expect('(')
	c.args = p.values(')')
	return c
}

// collection reads the collection's name, and returns the first call on it.
func (p *parser) collection(query *Query) call {
	if start := p.skip(); p.name() != "db" {
		p.failAt(start, "a query starts with db, as in db.people.find({})")
	}
	var names []string
	for p.err == nil {
		if p.accept('[') {
			names = append(names, p.quoted())
			p.expect(']')
			continue
		}
		if !p.accept('.') {
			p.unexpected(".find(…) or .aggregate(…)")
		}
		start := p.skip()
		// The shell would subtract at a hyphen, but other readers of mappings take it as part of the name.
		name := p.while(func(r rune) bool { return isNameRune(r) || r == '-' })
		switch {
		case name == "":
			p.unexpected("a name")
		case p.peek() != '(':
			names = append(names, name)
		case name == "getCollection" && names == nil:
			p.expect('(')
			names = append(names, p.quoted())
			p.expect(')')
		case names == nil:
			p.failAt(start, "expected a collection, found db.%s(…)", name)
		default:
			if query.Collection = strings.Join(names, "."); query.Collection == "" || strings.ContainsRune(query.Collection, 0) {
				p.failAt(start, "%q is no name of a collection", query.Collection)
				break
			}
			p.at = start
			return p.call()
		}
	}
	return call{}
}

func (p *parser) open(query *Query, c call) {
	switch {
	case p.err != nil:
	case c.method == "aggregate":
		p.aggregate(query, c)
	case c.method != "find" && c.method != "findOne":
		p.failAt(c.start, "%s is not a query: use find, findOne or aggregate", c.method)
	case len(c.args) > 2:
		p.failAt(c.start, "%s takes a filter and a projection: write options as .sort(), .skip() and .limit()", c.method)
	default:
		if filter := p.documentArgument(c, 0); filter != nil {
			p.checkFilter(document.Of(filter), c.start)
			query.Filter = FilterOf(filter)
		}
		query.Projection = p.documentArgument(c, 1)
		if c.method == "findOne" {
			query.Limit = 1
		}
	}
}

// documentArgument returns nil for an argument that is absent, null or empty.
func (p *parser) documentArgument(c call, i int) bson.Raw {
	if i >= len(c.args) || c.args[i].IsAbsent() {
		return nil
	}
	if c.args[i].Type != bson.TypeEmbeddedDocument {
		p.failAt(c.start, "argument %d of %s must be a document", i+1, c.method)
		return nil
	}
	if len(fieldsOf(c.args[i])) == 0 {
		return nil
	}
	return c.args[i].Data
}

// harmless lists the methods and options that are ignored, since they concern only how a result is delivered.
var harmless = []string{"pretty", "toArray", "cursor", "batchSize", "allowDiskUse", "noCursorTimeout", "comment", "maxTimeMS", "hint"}

func (p *parser) modify(query *Query, c call) {
	switch {
	case p.err != nil:
	case slices.Contains(harmless, c.method):
	case query.Pipeline != nil:
		p.failAt(c.start, "%s cannot follow aggregate: write it as a stage", c.method)
	case c.method == "projection":
		query.Projection = p.documentArgument(c, 0)
	case c.method == "sort":
		query.Sort = p.documentArgument(c, 0)
		p.checkSort(c)
	case c.method == "skip" || c.method == "limit":
		count, ok := c.args.integer(0, -1<<62, 1<<62)
		if !ok || count < 0 && c.method == "skip" {
			p.failAt(c.start, "%s needs a number of documents", c.method)
		} else if c.method == "skip" {
			query.Skip = count
		} else {
			query.Limit = max(count, -count)
		}
	default:
		p.failAt(c.start, "%s cannot follow find: use sort, skip or limit", c.method)
	}
}

func (p *parser) checkSort(c call) {
	for _, argument := range c.args {
		for _, f := range fieldsOf(argument) {
			if direction, _ := wholeNumber(f.value); direction != 1 && direction != -1 && firstKey(f.value) != "$meta" {
				p.failAt(p.place(f, c.start).start, "the sort order of %q must be 1 or -1", f.name)
			}
		}
	}
}

func (p *parser) aggregate(query *Query, c call) {
	stages := c.args
	if len(stages) > 0 && stages[0].Type == bson.TypeArray {
		stages = ItemsOf(stages[0])
		if options := p.documentArgument(c, 1); options != nil {
			p.checkOptions(document.Of(options), c.start)
		}
	}
	query.Pipeline = []bson.Raw{}
	for i, stage := range stages {
		fields := fieldsOf(stage)
		if len(fields) != 1 || !isOperatorDocument(stage) {
			p.failAt(c.start, "stage %d must be a document with one key, such as {$match: …}", i+1)
			return
		}
		p.checkStage(fields[0], p.place(fields[0], c.start).start)
		query.Pipeline = append(query.Pipeline, stage.Data)
	}
}

func (p *parser) checkOptions(options document.Value, start int) {
	for _, option := range fieldsOf(options) {
		if !slices.Contains(harmless, option.name) {
			p.failAt(p.place(option, start).start, "the option %s is not supported", option.name)
		}
	}
}

func (p *parser) checkStage(stage field, start int) {
	switch stage.name {
	case "$out", "$merge":
		p.failAt(start, "%s writes to the database, which a source query must not do", stage.name)
	case "$changeStream":
		p.failAt(start, "$changeStream never ends, which a source query must")
	case "$match":
		if stage.value.Type != bson.TypeEmbeddedDocument {
			p.failAt(start, "$match needs a document")
		} else if c := p.checkFilter(stage.value, start); c != nil && c.Any(func(c *Condition) bool { return c.Op == OpWhere }) {
			p.failAt(start, "$match cannot hold $where: use find, or $expr")
		}
	}
}

// checkFilter places a fault at the key that it names, within the clause that has it.
func (p *parser) checkFilter(filter document.Value, start int) *Condition {
	var children []*Condition
	for _, f := range fieldsOf(filter) {
		child, err := clauseOf(f).Condition()
		if fault, ok := errors.AsType[*operatorError](err); ok {
			clause := p.place(f, start)
			at := slices.IndexFunc(p.keys, func(key placedKey) bool {
				return key.name == fault.key && key.start >= clause.start && key.end <= clause.end
			})
			if at >= 0 {
				clause = p.keys[at]
			}
			p.failAt(clause.start, "%v", err)
			return nil
		}
		children = append(children, child)
	}
	return combine(OpAnd, children...)
}

// place finds where a field was written, at or after an offset.
func (p *parser) place(f field, from int) placedKey {
	for _, key := range p.keys {
		if key.start >= from && key.name == f.name && bytes.Equal(key.value.Data, f.value.Data) {
			return key
		}
	}
	return placedKey{start: from}
}
