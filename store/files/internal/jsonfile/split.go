package jsonfile

import (
	"bytes"
	"errors"
	"slices"
	"unicode/utf8"

	"github.com/quadrille-rdf/quadrille/store/files/internal/scan"
	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/extjson"
	"github.com/quadrille-rdf/quadrille/translate/jsonpath"
)

// splitter follows a path through JSON that it sees a chunk at a time. It moves in steps: a comma, a closing
// bracket, or a member's name with either its whole value or its opening bracket. A step that fails changes
// nothing, so that one which the chunk's end cut short is taken again in the next chunk.
type splitter struct {
	steps []jsonpath.Selector
	// collection is true if the first value decides the steps: into arrays if it is one, and otherwise none.
	collection bool

	text  []byte
	atEnd bool
	// open lists the arrays and objects that the position lies in. The top level behaves like one more.
	open []container
	top  container

	json    extjson.Parser
	scratch []byte
}

type container struct {
	closer byte
	// step is the index of the step that selects among the members, or ignored.
	step       int
	afterValue bool
}

// ignored stands for a step's index within values that the path does not select.
const ignored = -1

// lookahead is how much text must follow a step's start before its failure is believed.
const lookahead = 32 << 10

var (
	errIncomplete  = &extjson.Error{Cause: extjson.ErrCutOff}
	errInvalidName = errors.New("a name that the iterator is compared with is not valid UTF-8")
)

func (s *splitter) split(chunk *scan.Chunk, atEnd bool) error {
	s.text, s.atEnd = chunk.Text, atEnd
	for {
		at := extjson.SkipSpace(s.text, chunk.Used)
		if at == len(s.text) && len(s.open) == 0 {
			return nil
		}
		end, err := s.step(chunk, at)
		if err != nil {
			if !atEnd && (errors.Is(err, extjson.ErrCutOff) || s.nearEnd(err)) {
				return nil
			}
			return fault(err)
		}
		chunk.Used = end
	}
}

func (s *splitter) nearEnd(err error) bool {
	placed, ok := errors.AsType[*extjson.Error](err)
	return ok && len(s.text)-placed.Offset < lookahead
}

func (s *splitter) step(chunk *scan.Chunk, at int) (end int, err error) {
	depth := len(s.open)
	in := s.innermost(depth)
	switch {
	case at == len(s.text):
		return 0, extjson.Unexpected(s.text, at, `a closing "`+string(in.closer)+`"`)
	case in.afterValue && s.text[at] == ',':
		in.afterValue = false
		return at + 1, nil
	case depth == 0:
		end, err = s.topLevel(chunk, at)
	case s.text[at] == in.closer:
		s.open = s.open[:depth-1]
		return at + 1, nil
	case in.afterValue:
		return 0, extjson.Unexpected(s.text, at, `"," or "`+string(in.closer)+`"`)
	default:
		end, err = s.member(chunk, at, depth)
	}
	if err == nil {
		s.innermost(depth).afterValue = true
	}
	return end, err
}

func (s *splitter) innermost(depth int) *container {
	if depth == 0 {
		return &s.top
	}
	return &s.open[depth-1]
}

func (s *splitter) topLevel(chunk *scan.Chunk, at int) (int, error) {
	if s.collection && s.text[at] == '[' {
		s.steps = []jsonpath.Selector{{Kind: jsonpath.Flatten}}
	}
	if len(s.steps) == 0 && len(chunk.Spans) == 0 {
		if end := lastBoundary(s.text[at:]); end > 0 {
			s.collection = false
			chunk.Spans = append(chunk.Spans, scan.Span{Start: at, End: at + end})
			return at + end, nil
		}
	}
	end, err := s.value(chunk, at, 0)
	s.collection = s.collection && err != nil
	return end, err
}

func (s *splitter) member(chunk *scan.Chunk, at, depth int) (end int, err error) {
	in := s.open[depth-1]
	if in.closer == '}' {
		if s.scratch, at, err = s.json.AppendKey(s.scratch[:0], s.text, at); err != nil {
			return 0, err
		}
		at = extjson.SkipSpace(s.text, at)
	}
	switch {
	case in.step == ignored:
		return s.value(chunk, at, ignored)
	case s.steps[in.step].Kind != jsonpath.Name:
		return s.value(chunk, at, in.step+1)
	case in.closer == '}' && !utf8.Valid(s.scratch):
		return 0, &extjson.Error{Offset: at, Cause: errInvalidName}
	case in.closer != '}' || string(s.scratch) != s.steps[in.step].Name:
		return s.value(chunk, at, ignored)
	}
	if end, err = s.value(chunk, at, in.step+1); err == nil {
		s.open[depth-1].step = ignored // of two members with one name the first counts
	}
	return end, err
}

// value handles the value at text[at], to which the steps from this index on are still to be applied.
func (s *splitter) value(chunk *scan.Chunk, at, step int) (int, error) {
	if at == len(s.text) {
		return 0, extjson.Unexpected(s.text, at, "a value")
	}
	first := s.text[at]
	for step != ignored && step < len(s.steps) && s.steps[step].Kind == jsonpath.Flatten && first != '[' {
		step++
	}
	selected, nested := step == len(s.steps), first == '{' || first == '['
	if nested && (selected || step == ignored) {
		if end, closed := extjson.SkipNested(s.text, at); closed {
			return s.found(chunk, at, end, selected), nil
		}
		if !s.atEnd && len(s.text)-at < lookahead {
			return 0, errIncomplete
		}
	}
	if nested && !selected {
		return s.enter(at, step)
	}
	// For a record that does not close, the parser tells a long one from a faulty one.
	scratch, _, end, err := s.json.AppendValue(slices.Grow(s.scratch[:0], len(s.text)-at), s.text, at)
	s.scratch = scratch
	switch {
	case err != nil:
		return 0, err
	case !s.atEnd && !endsValue(s.text[end:]):
		return 0, errIncomplete
	}
	return s.found(chunk, at, end, selected), nil
}

// endsValue reports whether what follows a scalar cannot be the start of more of it, as the "." of "1.5" is.
func endsValue(rest []byte) bool { return len(rest) > 1 || len(rest) == 1 && rest[0] == ',' }

func (s *splitter) found(chunk *scan.Chunk, start, end int, selected bool) int {
	if selected {
		chunk.Spans = append(chunk.Spans, scan.Span{Start: start, End: end})
	}
	return end
}

func (s *splitter) enter(at, step int) (int, error) {
	if len(s.open) >= document.MaxDepth {
		return 0, &extjson.Error{Offset: at, Cause: document.ErrTooDeep}
	}
	closer := byte('}')
	if s.text[at] == '[' {
		closer = ']'
	}
	s.open = append(s.open, container{closer: closer, step: step})
	return at + 1, nil
}

// lastBoundary finds, near the end and so at almost no cost, a place between two top-level objects, or 0.
// It is a line that ends an object, before one that starts another: anywhere else a comma would be needed,
// and no string holds a line break. Only a comment could deceive it.
func lastBoundary(text []byte) int {
	tail := max(len(text)-lookahead, 0)
	end := bytes.LastIndex(text[tail:], []byte("\n{"))
	if end < 0 {
		return 0
	}
	before := bytes.TrimRight(text[:tail+end], " \t\r\n")
	line := before[bytes.LastIndexByte(before, '\n')+1:]
	endsObject := string(line) == "}"
	if bytes.HasPrefix(line, []byte("{")) {
		length, closed := extjson.SkipNested(line, 0)
		endsObject = closed && length == len(line)
	}
	if !endsObject || bytes.IndexByte(before, '*') >= 0 && bytes.Contains(before, []byte("/*")) {
		return 0
	}
	return len(before)
}
