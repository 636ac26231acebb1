package op

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/pipeline/column"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// Explain prints a plan, what it reads, and the optimizer rules that shaped it. With analyze it also runs the plan,
// and adds what happened.
func Explain(ctx context.Context, p *plan.Plan, env Env, analyze bool) (string, error) {
	env.Setups = nil
	j := newJob(ctx, p, env)
	if analyze {
		j.measures = &measures{start: time.Now(), byNode: map[plan.Node]*measure{}}
	}
	if err := j.prepare(p, func(*column.Batch) error { return nil }); err != nil {
		return "", err
	}
	var text strings.Builder
	var total string
	if analyze {
		if err := j.run(); err != nil {
			return "", err
		}
		total = fmt.Sprintf("\nTotal: %s, %d MB spilled to disk\n", milliseconds(time.Since(j.measures.start)), j.disk.Written()>>20)
	}
	text.WriteString(plan.Format(p, j.annotate))
	if err := j.explainReads(&text, p); err != nil {
		return "", err
	}
	if len(p.Fired) > 0 {
		fmt.Fprintf(&text, "\nRules: %s\n", strings.Join(p.Fired, ", "))
	}
	return text.String() + total, nil
}

func (j *job) annotate(node plan.Node) string {
	var notes []string
	for i, c := range j.cursors {
		if slices.ContainsFunc(c.scans, func(s *scan) bool { return s.node == node }) {
			notes = append(notes, fmt.Sprintf("read %d", i+1))
		}
	}
	if j.measures != nil && j.measures.byNode[node] != nil {
		m := j.measures.byNode[node]
		notes = append(notes, fmt.Sprintf("%d rows, done after %s", m.rows.Load(), milliseconds(m.done)))
	}
	return strings.Join(notes, "; ")
}

func (j *job) explainReads(text *strings.Builder, p *plan.Plan) error {
	for i, c := range j.cursors {
		read, err := j.Source.Explain(j.ctx, c.request)
		if err != nil {
			return err
		}
		fmt.Fprintf(text, "\nRead %d:\n  %s\n", i+1, read)
		if bind := c.scans[0].node.Bind; bind != nil {
			fmt.Fprintf(text, "  // narrowed by $in to the values of %s from bind %d, %d at a time\n", plan.FormatVar(bind.Var), bind.Channel, plan.BindBatch)
		}
		if j.measures != nil {
			if err := c.explainWork(text); err != nil {
				return err
			}
		}
	}
	plan.Walk(p.Root, func(node plan.Node) {
		if count, ok := node.(*plan.Count); ok {
			fmt.Fprintf(text, "\nCount:\n  %s.countDocuments(%s)\n", mongoql.FormatCollection(count.Origin.Collection), count.Filter)
		}
	})
	return nil
}

func (c *cursor) explainWork(text *strings.Builder) error {
	fmt.Fprintf(text, "  // %d documents returned in %s", c.documents.Load(), milliseconds(c.elapsed))
	defer text.WriteString("\n")
	server, remote := c.job.Source.(pipeline.Server)
	if !remote || len(c.sent) == 0 {
		return nil
	}
	var total pipeline.Examined
	for _, request := range c.sent {
		examined, err := server.Analyze(c.job.ctx, request)
		if errors.Is(err, errors.ErrUnsupported) {
			return nil
		}
		if err != nil {
			return err
		}
		total.Documents, total.Keys = total.Documents+examined.Documents, total.Keys+examined.Keys
		total.Indexes = plan.Merge(total.Indexes, examined.Indexes...)
	}
	index := "no index used"
	if len(total.Indexes) > 0 {
		index = "index " + strings.Join(total.Indexes, ", ")
	}
	fmt.Fprintf(text, "; %d documents examined, %d keys examined, %s", total.Documents, total.Keys, index)
	return nil
}

func milliseconds(d time.Duration) string { return fmt.Sprintf("%.1f ms", d.Seconds()*1000) }

// measures is what an analyzed run notes of each node.
type measures struct {
	start  time.Time
	byNode map[plan.Node]*measure
}

type measure struct {
	rows atomic.Int64
	// done is when the node gave its last row, counted from the start of the run.
	done time.Duration
}

// wrap returns the consumer that measures a node's rows on their way to out. With nil measures it is out.
func (m *measures) wrap(node plan.Node, out consumer) consumer {
	if m == nil {
		return out
	}
	if m.byNode[node] == nil {
		m.byNode[node] = new(measure)
	}
	return measured{consumer: out, measure: m.byNode[node], start: m.start}
}

type measured struct {
	consumer
	*measure
	start time.Time
}

func (m measured) push(batch *column.Batch) error {
	m.rows.Add(int64(batch.Rows))
	return m.consumer.push(batch)
}

func (m measured) close() error {
	m.done = time.Since(m.start)
	return m.consumer.close()
}
