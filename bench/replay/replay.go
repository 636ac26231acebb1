// Package replay rebuilds a graph from a feed's outputs, as a strict consumer would. It shares no code with their writers.
//
// It is not a supported API; use package jobs.
package replay

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Graph is a set of N-Quads lines, and the patches that have led to it.
type Graph struct {
	Quads map[string]bool
	// Patches has the lines of each patch, such as "A <s> <p> <o> .". The first has the number 1.
	Patches [][]string
}

// Apply refuses a gap or a repeat in the numbers, an empty patch, and a line that changes nothing.
func (g *Graph) Apply(seq int64, lines []string) error {
	if want := int64(len(g.Patches)) + 1; seq != want || len(lines) == 0 {
		return fmt.Errorf("patch %d, of %d lines, stands where patch %d belongs", seq, len(lines), want)
	}
	if g.Quads == nil {
		g.Quads = map[string]bool{}
	}
	touched := map[string]bool{}
	for _, line := range lines {
		operation, quad, _ := strings.Cut(line, " ")
		switch {
		case touched[quad]:
			return fmt.Errorf("patch %d has a quad twice: %.300s", seq, line)
		case operation == "A" && !g.Quads[quad]:
			g.Quads[quad] = true
		case operation == "D" && g.Quads[quad]:
			delete(g.Quads, quad)
		default:
			return fmt.Errorf("patch %d has a line that changes nothing: %.300s", seq, line)
		}
		touched[quad] = true
	}
	g.Patches = append(g.Patches, lines)
	return nil
}

func (g *Graph) applyTransaction(seq int64, text string) error {
	lines := strings.Split(text, "\n")
	if len(lines) < 3 || lines[0] != "TX ." || !strings.HasSuffix(text, "\nTC .\n") {
		return fmt.Errorf("patch %d is no whole transaction: %.300q", seq, text)
	}
	return g.Apply(seq, lines[1:len(lines)-2])
}

// Equals fails unless the graph is that of an N-Quads dump.
func (g *Graph) Equals(dump []byte) error {
	extra := maps.Clone(g.Quads)
	var missing []string
	for line := range strings.Lines(string(dump)) {
		if line = strings.TrimSuffix(line, "\n"); !g.Quads[line] {
			missing = append(missing, line)
		}
		delete(extra, line)
	}
	if len(missing)+len(extra) == 0 {
		return nil
	}
	return fmt.Errorf("after patch %d, %d quads of the dump are missing:\n%.1000s\nand %d are not in the dump:\n%.1000s",
		len(g.Patches), len(missing), strings.Join(missing, "\n"), len(extra), strings.Join(slices.Sorted(maps.Keys(extra)), "\n"))
}

var header = regexp.MustCompile(`^H id <urn:quadrille:[a-z0-9]+:(\d+)> \.$`)

// Text replays RDF Patch text.
func Text(text []byte) (*Graph, error) {
	g := new(Graph)
	for len(text) > 0 {
		first, rest, _ := bytes.Cut(text, []byte("\n"))
		match, end := header.FindSubmatch(first), bytes.Index(rest, []byte("\nTC .\n"))
		if match == nil || end < 0 {
			return nil, fmt.Errorf("after patch %d comes no whole patch: %.300q", len(g.Patches), text)
		}
		end += len("\nTC .\n")
		seq, err := strconv.ParseInt(string(match[1]), 10, 64)
		if err := errors.Join(err, g.applyTransaction(seq, string(rest[:end]))); err != nil {
			return nil, err
		}
		text = rest[end:]
	}
	return g, nil
}

// File replays an RDF Patch file.
func File(path string) (*Graph, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return Text(text)
}
