package property

import (
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/random"
	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/pipeline/op"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/planner"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// borrowed counts the plans that served other constants, and refused those whose assumptions did not hold for them.
var borrowed, refused atomic.Int64

// borrowPlan plans some queries of the same shape, and returns the first of their plans that serves this one. The other
// constants often match nothing, and so tempt the rules to drop what this query needs. Where it can, it also
// leaves in env the setup of a run with those constants.
func (w *world) borrowPlan(ctx context.Context, query *sparql.Query, options planner.Options, env *op.Env) (*plan.Plan, error) {
	seed := fnv.New64()
	fmt.Fprint(seed, query.Text, options.Disabled)
	shape, r := w.planner.ShapeOf(query), rand.New(rand.NewPCG(seed.Sum64(), 0))
	for range min(len(shape.Parameters), 1) * 6 {
		other, err := sparql.Parse(w.withOtherConstants(query, shape, r), sparql.Options{Base: query.Base, Prefixes: w.mapping.Prefixes})
		if err != nil {
			continue
		}
		otherShape := w.planner.ShapeOf(other)
		if otherShape.Key != shape.Key || slices.Equal(otherShape.Parameters, shape.Parameters) {
			continue
		}
		template, err := w.planner.Template(other, otherShape, options)
		if err != nil {
			return nil, err
		}
		made, err := template.For(shape, options.Catalog)
		if made == nil && err == nil {
			refused.Add(1)
			continue
		}
		if borrowed.Add(1); err == nil && template.KeepsNodes() {
			err = leaveSetup(ctx, template.Plan, env)
		}
		return made, err
	}
	made, err := w.planner.Query(query, options)
	if err == nil {
		err = leaveSetup(ctx, made, env)
	}
	return made, err
}

// leaveSetup gives up on a long result, which other constants may have.
func leaveSetup(ctx context.Context, p *plan.Plan, env *op.Env) error {
	errLong := errors.New("the result is long")
	var rows atomic.Int64
	env.Setups = new(op.Setups)
	err := op.Run(ctx, p, *env, func(batch *column.Batch) error {
		if rows.Add(int64(batch.Rows)) > 100_000 {
			return errLong
		}
		return nil
	})
	if errors.Is(err, errLong) {
		return nil
	}
	return err
}

func (w *world) withOtherConstants(query *sparql.Query, shape planner.Shape, r *rand.Rand) string {
	var others plan.Substitution
	for _, term := range shape.Parameters {
		if r.IntN(4) > 0 {
			others = append(others, plan.Change{Old: term, New: w.termLike(term, shape.Parameters, r)})
		}
	}
	var text strings.Builder
	copied := 0
	for _, slot := range query.Slots {
		if other := others.Term(slot.Term); other != slot.Term {
			text.WriteString(query.Text[copied:slot.Start] + other.String())
			copied = slot.End
		}
	}
	return text.String() + query.Text[copied:]
}

// termLike keeps the kind, the datatype and the language, and mostly the start of an IRI.
func (w *world) termLike(term rdf.Term, parameters []rdf.Term, r *rand.Rand) rdf.Term {
	model := parameters[r.IntN(len(parameters))]
	if len(w.quads) > 0 && r.IntN(3) > 0 {
		quad := w.quads[r.IntN(len(w.quads))]
		model = []rdf.Term{quad.Subject, quad.Object}[r.IntN(2)]
	}
	end := model.Value[strings.LastIndex(model.Value, "/")+1:]
	end = pick(r, end, end, end, end+"0", "0"+end, "x", "", "-5", "99999999999999999999", "2.5", "a-b", "NaN", "zz", "2020-01-01T00:00:00Z")
	if term.Kind == rdf.IRI {
		end = term.Value[:strings.LastIndex(term.Value, "/")+1] + end
	}
	term.Value = end
	return term
}

func TestPlansServeOtherConstants(t *testing.T) {
	before, refusedBefore := borrowed.Load(), refused.Load()
	for seed := *firstSeed; seed < *firstSeed+max(*seedCount, 25); seed++ {
		r := rand.New(rand.NewPCG(seed, 2))
		tr := newTrial(t, randomScenario(r), folderBackend)
		for range min(len(tr.quads), 1) * queriesPerSeed {
			if j, err := tr.newJob(random.Query(r, tr.quads)); err == nil {
				tr.check(j, tuning{Threads: 1, Distortion: r.IntN(2)})
			}
		}
	}
	served, unserved := borrowed.Load()-before, refused.Load()-refusedBefore
	if t.Logf("%d plans served, and %d did not", served, unserved); served < 100 || unserved == 0 {
		t.Error("too few plans were tried")
	}
}
