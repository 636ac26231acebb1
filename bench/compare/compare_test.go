package compare

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

func edge(from, to int) rdf.Quad {
	return rdf.Quad{Subject: rdf.NewBlank(strconv.Itoa(from)), Predicate: rdf.NewIRI("u:p"), Object: rdf.NewBlank(strconv.Itoa(to))}
}

// graph links each of the nodes to next(node), under shuffled labels and in shuffled order.
func graph(random *rand.Rand, nodes int, next func(int) int) (quads []rdf.Quad) {
	labels := random.Perm(nodes)
	for _, node := range random.Perm(nodes) {
		quads = append(quads, edge(labels[node], labels[next(node)]))
	}
	return quads
}

func TestLargeSymmetricGraphs(t *testing.T) {
	const nodes = 6000
	shapes := map[string]func(int) int{
		"chain":     func(i int) int { return max(i-1, 0) },
		"star":      func(int) int { return 0 },
		"tree":      func(i int) int { return i / 2 },
		"ring":      func(i int) int { return (i + 1) % nodes },
		"pairs":     func(i int) int { return i ^ 1 },
		"triangles": func(i int) int { return i - i%3 + (i+1)%3 },
	}
	random := rand.New(rand.NewPCG(1, 1))
	for a := range shapes {
		for b := range shapes {
			if err := Graphs(graph(random, nodes, shapes[a]), graph(random, nodes, shapes[b])); (err == nil) != (a == b) {
				t.Errorf("%s and %s: %v", a, b, err)
			}
		}
	}
}

// renames tries every way to extend the labels to a renaming that turns the edges a into b.
func renames(a, b [][2]int, labels []int, nodes int) bool {
	if len(labels) == nodes {
		return !slices.ContainsFunc(a, func(e [2]int) bool { return !slices.Contains(b, [2]int{labels[e[0]], labels[e[1]]}) }) &&
			!slices.ContainsFunc(b, func(e [2]int) bool {
				return !slices.Contains(a, [2]int{slices.Index(labels, e[0]), slices.Index(labels, e[1])})
			})
	}
	for label := range nodes {
		if !slices.Contains(labels, label) && renames(a, b, append(labels, label), nodes) {
			return true
		}
	}
	return false
}

// Two permutations give every node the same degrees, so colours alone settle little.
func TestAgreesWithExhaustiveSearch(t *testing.T) {
	random, matches := rand.New(rand.NewPCG(2, 2)), 0
	for trial := range 3000 {
		nodes := 2 + trial%5
		var edges [2][][2]int
		var quads [2][]rdf.Quad
		for side := range 4 {
			for from, to := range random.Perm(nodes) {
				edges[side%2], quads[side%2] = append(edges[side%2], [2]int{from, to}), append(quads[side%2], edge(from, to))
			}
		}
		want := renames(edges[0], edges[1], nil, nodes)
		if err := Graphs(quads[0], quads[1]); (err == nil) != want {
			t.Fatalf("%v and %v: %v", edges[0], edges[1], err)
		}
		if want {
			matches++
		}
	}
	if matches < 100 {
		t.Errorf("only %d pairs match", matches)
	}
}

// rows reads a row from each word: a capital is a blank node, "-" is unbound, and any other letter a literal.
func rows(text string) (table [][]rdf.Term) {
	for word := range strings.FieldsSeq(text) {
		row := make([]rdf.Term, len(word))
		for i, letter := range word {
			if letter >= 'a' {
				row[i] = rdf.NewString(string(letter))
			} else if letter != '-' {
				row[i] = rdf.NewBlank(string(letter))
			}
		}
		table = append(table, row)
	}
	return table
}

func TestRows(t *testing.T) {
	for _, test := range []struct {
		got, want  string
		ordered    bool
		difference string
	}{
		{"aX b- aX", "b- aY aY", false, ""},
		{"aX bY", "aY bX", true, ""},
		{"a- a- a- bX", "a- cX", false, "got 4 rows, want 2\nmissing:\n  (\"c\" [])\nunexpected:\n  (\"a\" UNDEF) (2 times)\n  (\"b\" [])"},
		{"a a b", "a b b", false, "missing:\n  (\"b\")"},
		{"XX", "XY", false, "got 1 nodes, want 2"},
		{"X X Y Y", "X X X Y", false, "how their blank nodes connect"},
		{"a b", "b a", true, "row 1 is"},
		{"X X Y", "X Y X", true, "wrong order"},
		{"a b c d e f g h i j k l", "", false, "and 2 more"},
	} {
		err := Rows(rows(test.got), rows(test.want), test.ordered)
		if (err == nil) != (test.difference == "") || err != nil && !strings.Contains(err.Error(), test.difference) {
			t.Errorf("%q and %q: %v", test.got, test.want, err)
		}
	}
}

func TestGraphsAreSetsOfQuads(t *testing.T) {
	named := edge(1, 2)
	named.Graph = rdf.NewIRI("u:g")
	if err := Graphs([]rdf.Quad{named, named}, []rdf.Quad{named}); err != nil {
		t.Error(err)
	}
	if Graphs([]rdf.Quad{named}, []rdf.Quad{edge(1, 2)}) == nil {
		t.Error("a quad matches its triple in another graph")
	}
}
