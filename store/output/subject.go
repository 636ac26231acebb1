package output

import (
	"context"
	"errors"
	"strings"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/store/nats"
	"github.com/quadrille-rdf/quadrille/store/rdfout"
)

func (t *Target) resolveSubject() (err error) {
	if t.subject, err = nats.ParseAddress(t.spec.Path); err != nil {
		return err
	}
	t.spec.Path = t.subject.String()
	if !t.content.Graph || t.spec.Split != 0 || t.spec.Format != "" && !strings.EqualFold(t.spec.Format, "nq") {
		return t.describe(errors.New("NATS takes a graph as N-Quads, with no other format and no split"))
	}
	return nil
}

// subject is the branch that sends N-Quads to NATS. Its closing message is what makes the dump visible.
type subject struct {
	pipeline.Sink
	dump    *nats.Dump
	address string
}

func openSubject(ctx context.Context, target *Target) (branch, error) {
	dump, err := nats.OpenDump(ctx, target.subject)
	if err != nil {
		return nil, err
	}
	return &subject{Sink: rdfout.NewNQuads(dump), dump: dump, address: target.spec.Path}, nil
}

func (s *subject) finish() error {
	if err := s.Commit(); err != nil {
		return err
	}
	return s.dump.Flush()
}

func (s *subject) publish() error { return s.dump.Finish() }

func (s *subject) discard() {
	s.Abort()
	s.dump.Close()
}

func (s *subject) paths() []string { return []string{s.address} }
