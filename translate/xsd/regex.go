package xsd

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"sync/atomic"
	"time"

	"github.com/dlclark/regexp2/v2"
)

// matchTimeLimit bounds one search by the backtracking engine.
const matchTimeLimit = time.Second

// ErrRegexLimit is the cause of the error from a search that backtracked too much.
var ErrRegexLimit = errors.New("the search backtracks too much")

// Regex is an XPath regular expression (https://www.w3.org/TR/xpath-functions-31/#regex-syntax).
// It is safe for concurrent use.
type Regex struct {
	pattern string
	quoted  bool
	groups  int
	// needle is set if the expression only looks for this text.
	needle []byte
	// linear is nil if the expression needs backtracking.
	linear       *regexp.Regexp
	backtracking *regexp2.Regexp
	// exhausted spares every later text the wait, once a search has hit the limit.
	exhausted atomic.Bool
}

// CompileRegex compiles a pattern under flags, which are any of s, m, i, x and q.
func CompileRegex(pattern, flags string) (*Regex, error) {
	t, err := translate(pattern, flags)
	if err != nil {
		return nil, fmt.Errorf("regular expression %q: %w", pattern, err)
	}
	regex := &Regex{pattern: pattern, quoted: strings.Contains(flags, "q"), groups: len(t.closed)}
	if flags == "q" || flags == "" && regexp.QuoteMeta(pattern) == pattern {
		regex.needle = []byte(pattern)
	}
	// Go refuses just what the other engine is here for: back-references, look-around and counts above 1,000.
	if regex.linear, err = regexp.Compile(t.out.String()); err == nil {
		return regex, nil
	}
	if regex.backtracking, err = regexp2.Compile(t.out.String()); err != nil {
		return nil, fmt.Errorf("regular expression %q: %w", pattern, err)
	}
	regex.backtracking.MatchTimeout = matchTimeLimit
	return regex, nil
}

// Match reports whether the expression matches a part of text. The only error is ErrRegexLimit.
func (r *Regex) Match(text []byte) (bool, error) {
	switch {
	case r.needle != nil:
		return bytes.Contains(text, r.needle), nil
	case r.linear != nil:
		return r.linear.Match(text), nil
	case r.exhausted.Load():
		return false, r.giveUp()
	}
	matched, err := r.backtracking.MatchString(string(text))
	if err != nil {
		return false, r.giveUp()
	}
	return matched, nil
}

// giveUp stands in for the engine's error, which would quote the whole text.
func (r *Regex) giveUp() error {
	r.exhausted.Store(true)
	return fmt.Errorf("regular expression %q: %w", r.pattern, ErrRegexLimit)
}

// findAll returns, for each match, the start and end of every group; both are -1 if the group took no part.
func (r *Regex) findAll(text []byte) ([][]int, error) {
	if r.linear != nil {
		return r.linear.FindAllSubmatchIndex(text, -1), nil
	}
	if r.exhausted.Load() {
		return nil, r.giveUp()
	}
	var all [][]int
	match, err := r.backtracking.FindStringMatch(string(text))
	for ; err == nil && match != nil; match, err = r.backtracking.FindNextMatch(match) {
		var bounds []int
		for _, group := range match.Groups() {
			start, length := -1, 0
			if len(group.Captures) > 0 {
				start, length = group.ByteRange()
			}
			bounds = append(bounds, start, start+length)
		}
		all = append(all, bounds)
	}
	if err != nil {
		return nil, r.giveUp()
	}
	return all, nil
}
