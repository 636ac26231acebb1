package dumps

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"slices"
	"testing"

	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/ipc"

	"github.com/quadrille-rdf/quadrille/jobs"
)

// stage is read from a plan file, and run as docs/scale-out.md describes it.
type stage struct {
	Op          string
	Columns     []string
	Graph       bool
	Inputs      []*stage
	Leaf, Parts int
}

// row holds, for each bound column, a term's fields or, in a graph, a text under the key "".
type row map[string]map[string]string

func rowsOf(t testing.TB, reader array.RecordReader) (rows []row) {
	defer reader.Release()
	for reader.Next() {
		record := reader.RecordBatch()
		for i := range int(record.NumRows()) {
			r := row{}
			for c, column := range record.Columns() {
				if column.IsValid(i) {
					r[record.ColumnName(c)] = map[string]string{"": column.ValueStr(i)}
				}
				if term, ok := column.(*array.Struct); ok && column.IsValid(i) {
					fields := map[string]string{}
					for f, name := range []string{"kind", "value", "datatype", "language"} {
						if term.Field(f).IsValid(i) {
							fields[name] = term.Field(f).ValueStr(i)
						}
					}
					r[record.ColumnName(c)] = fields
				}
			}
			rows = append(rows, r)
		}
	}
	must(t, reader.Err())
	return rows
}

func linesOf(rows []row) (lines []string) {
	for _, r := range rows {
		lines = append(lines, fmt.Sprintf("%q", r))
	}
	slices.Sort(lines)
	return lines
}

type stageRunner struct {
	testing.TB
	graph *jobs.Graph
	plan  string
	// used counts the operations.
	used map[string]int
}

func (s stageRunner) result() []string {
	text, err := os.ReadFile(s.plan)
	must(s, err)
	var file struct{ Stages struct{ Root *stage } }
	must(s, json.Unmarshal(text, &file))
	return linesOf(s.run(file.Stages.Root))
}

func (s stageRunner) run(node *stage) (rows []row) {
	s.used[node.Op]++
	for index := range node.Parts {
		var stream bytes.Buffer
		_, err := s.graph.LeafTo(s.Context(), node.Leaf, jobs.Part{Index: index, Count: node.Parts, Plan: s.plan}, &stream)
		must(s, err)
		reader, err := ipc.NewReader(&stream)
		must(s, err)
		rows = append(rows, rowsOf(s, reader)...)
	}
	if node.Op == "join" || node.Op == "left-join" {
		return s.join(node)
	}
	for _, input := range node.Inputs {
		rows = append(rows, s.run(input)...)
	}
	for i, r := range rows {
		if node.Op == "quads" {
			rows[i] = quadOf(r, node.Columns)
		} else if !node.Graph {
			maps.DeleteFunc(r, func(name string, _ map[string]string) bool { return !slices.Contains(node.Columns, name) })
		}
	}
	if node.Op != "distinct" {
		return rows
	}
	distinct := map[string]row{}
	for _, r := range rows {
		distinct[fmt.Sprintf("%q", r)] = r
	}
	return slices.Collect(maps.Values(distinct))
}

func (s stageRunner) join(node *stage) (rows []row) {
	key := func(r row) (key string) {
		for _, name := range node.Inputs[0].Columns {
			if slices.Contains(node.Inputs[1].Columns, name) {
				key += fmt.Sprintf("%q", r[name])
			}
		}
		return key
	}
	table := map[string][]row{}
	for _, right := range s.run(node.Inputs[1]) {
		table[key(right)] = append(table[key(right)], right)
	}
	for _, left := range s.run(node.Inputs[0]) {
		if table[key(left)] == nil && node.Op == "left-join" {
			rows = append(rows, left)
		}
		for _, right := range table[key(left)] {
			joined := maps.Clone(left)
			maps.Copy(joined, right)
			rows = append(rows, joined)
		}
	}
	return rows
}

func quadOf(terms row, columns []string) row {
	quad := row{}
	for i, name := range []string{"subject", "predicate", "object", "graph"} {
		if term := terms[columns[i]]; term != nil {
			quad[name] = map[string]string{"": map[string]string{"blank": "_:"}[term["kind"]] + term["value"]}
		}
	}
	for name, field := range map[string]string{"datatype": "datatype", "language": "language", "object_kind": "kind"} {
		if text, has := terms[columns[2]][field]; has {
			quad[name] = map[string]string{"": text}
		}
	}
	return quad
}
