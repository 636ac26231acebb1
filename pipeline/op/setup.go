package op

// To compile a scan's body and to make its worker costs more than a lookup's few rows do. So a run leaves both to the
// next one. That has the same nodes in the same order, with the same forms and sources: only constants, and so a
// statement's parameters and a scan's Where, may differ. The operators above the scans hold rows, and are made anew.

import (
	"sync"

	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/pipeline/expr"
	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// maxAddedShapes bounds what the constants and the data of later runs add to the first one's shapes.
const maxAddedShapes = 128

// Setups keeps what the runs of one query leave, until the garbage collector finds it unused. The zero value is empty,
// and it is safe for concurrent use.
type Setups struct{ jobs sync.Pool }

// setup is the part of a job that outlasts a run.
type setup struct {
	shapes *column.Shapes
	exprs  *expr.Env
	// bodies has one for each scan, in the order of compiling.
	bodies []compiledBody
	// firstShapes is how many the first run left.
	firstShapes int
}

type compiledBody struct {
	node      plan.Node
	iteration *iteration
	parts     []part
}

// take returns a job that has nothing but a setup. Compiled bodies point to their job, so the whole of it is kept.
func (s *Setups) take(p *plan.Plan) *job {
	if s != nil {
		if j, found := s.jobs.Get().(*job); found {
			j.exprs.Renew()
			return j
		}
	}
	shapes := column.NewShapes()
	return &job{setup: setup{shapes: shapes, exprs: expr.NewEnv(shapes, p.Base)}}
}

// keep takes a job that has run without an error.
func (s *Setups) keep(j *job) {
	if j.firstShapes == 0 {
		j.firstShapes = j.shapes.Len()
	}
	if s == nil || j.exprs.IsDated() || j.shapes.Len() > j.firstShapes+maxAddedShapes {
		return
	}
	for _, c := range j.cursors {
		c.reading = reading{}
		if w := c.idle.Load(); w != nil {
			w.release()
		}
	}
	*j = job{setup: j.setup}
	s.jobs.Put(j)
}

// bodyOf compiles the body of the next scan, unless the last run had the very same.
func (j *job) bodyOf(node *plan.Scan) compiledBody {
	if j.scans++; j.scans > len(j.bodies) {
		j.bodies = append(j.bodies, compiledBody{iteration: j.cursorFor(node).iterationOf(node.Records)})
	}
	body := &j.bodies[j.scans-1]
	if body.iteration.records = node.Records; body.node != node.Body {
		body.node, body.parts = node.Body, body.iteration.compileParts(node.Body, j.Of(node).Vars)
	}
	return *body
}
