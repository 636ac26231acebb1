package property

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/txtar"
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/plan"
)

const (
	queryFile  = "query.rq"
	shrinkTime = 20 * time.Second
)

// failure is a job that the engine gets wrong.
type failure struct {
	// scenario includes the queryFile, which is empty for the dump.
	scenario scenario
	backend  backend
	settings tuning
	plan     *plan.Plan
	cause    error
}

func (f failure) String() string {
	text := fmt.Sprintf("%v\nfrom %s with %+v\n%s", f.cause, f.backend.name, f.settings, txtar.Format(&txtar.Archive{Files: f.scenario}))
	if f.plan != nil {
		text += fmt.Sprintf("\n%sRules: %s", plan.Format(f.plan, nil), strings.Join(f.plan.Fired, ", "))
	}
	return text
}

// recurs runs the failure's job, and notes the outcome.
func (f *failure) recurs(ctx context.Context, folder string) bool {
	w, err := f.scenario.load(ctx, folder)
	if err != nil {
		return false
	}
	j, err := w.newJob(f.scenario.text(queryFile))
	if err != nil {
		return false
	}
	source, err := f.backend.open(ctx, w)
	if err != nil {
		return false
	}
	defer source.Close(ctx)
	got, err := w.run(ctx, source, j.query, f.settings)
	if f.plan, f.cause = got.plan, err; err == nil {
		f.cause = j.judge(got.rows)
	}
	return f.cause != nil && !errors.Is(f.cause, context.DeadlineExceeded)
}

// shrunk drops what it can of the failure's settings and files, while the job still goes wrong.
func (f failure) shrunk(t *testing.T) failure {
	ctx, cancel := context.WithTimeout(t.Context(), shrinkTime)
	defer cancel()
	folder := t.TempDir()
	try := func(change func(*failure)) bool {
		candidate := f
		candidate.scenario = slices.Clone(f.scenario)
		if change(&candidate); ctx.Err() != nil || !candidate.recurs(ctx, folder) {
			return false
		}
		f = candidate
		return true
	}
	try(func(c *failure) { c.backend = folderBackend })
	try(func(c *failure) {
		c.settings = tuning{Disabled: c.settings.Disabled, Distortion: c.settings.Distortion}
	})
	try(func(c *failure) { c.settings.Disabled = nil })
	for _, smaller := range []func(string) []string{withoutABlock, withoutABlock, withoutAField} {
		for i := range slices.Backward(f.scenario) {
			// After a cut the list is shorter, and its next entry has taken the place of the one that was used.
			for next, texts := 0, smaller(string(f.scenario[i].Data)); next < len(texts); next++ {
				if try(func(c *failure) { c.scenario[i].Data = []byte(texts[next]) }) {
					next, texts = next-1, smaller(texts[next])
				}
			}
		}
	}
	return f
}

// withoutABlock returns the ways to drop a line, with the more deeply indented ones after it and the line that closes them.
func withoutABlock(text string) (smaller []string) {
	lines := slices.Collect(strings.Lines(text))
	indent := func(i int) int { return len(lines[i]) - len(strings.TrimLeft(lines[i], " ")) }
	for start := range lines {
		end := start + 1
		for end < len(lines) && (indent(end) > indent(start) || indent(end) == indent(start) && lines[end][indent(end)] == '}') {
			end++
		}
		smaller = append(smaller, strings.Join(slices.Concat(lines[:start], lines[end:]), ""))
	}
	return smaller
}

// withoutAField returns the ways to drop a document's field, but for its first, which is the _id.
func withoutAField(text string) (smaller []string) {
	for line := range strings.Lines(text) {
		var document bson.D
		if bson.UnmarshalExtJSON([]byte(line), false, &document) != nil {
			return nil
		}
		for i := 1; i < len(document); i++ {
			if shorter, err := bson.MarshalExtJSON(slices.Delete(slices.Clone(document), i, i+1), false, false); err == nil {
				smaller = append(smaller, strings.Replace(text, line, string(shorter)+"\n", 1))
			}
		}
	}
	return smaller
}
