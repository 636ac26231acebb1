package harness

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"os"

	"github.com/zeebo/xxh3"
)

// digest stands for a text too large to hold. Its sums are of the lines' hashes.
type digest struct {
	lines int
	// unordered is the same for any order of the lines, and ordered is not.
	unordered, ordered uint64
}

// digestOf ignores the space before a line's final dot, in which writers of N-Triples differ.
func digestOf(text io.Reader) (d digest, err error) {
	lines := bufio.NewScanner(text)
	lines.Buffer(make([]byte, 1<<20), 1<<20)
	for lines.Scan() {
		hash := xxh3.Hash(bytes.TrimRight(lines.Bytes(), " ."))
		d.lines++
		d.unordered, d.ordered = d.unordered+hash, d.ordered*31+hash
	}
	return d, lines.Err()
}

// sameLines returns a check that every file it is given has the lines of the first, in any order.
func sameLines() func(output string) error {
	var first *digest
	return func(output string) error {
		file, err := os.Open(output)
		if err != nil {
			return err
		}
		defer file.Close()
		got, err := digestOf(file)
		if first == nil {
			first = &got
		}
		if err == nil && got.unordered != first.unordered {
			return fmt.Errorf("wrong answer: its %d lines are not the %d of the work that it is compared with", got.lines, first.lines)
		}
		return err
	}
}
