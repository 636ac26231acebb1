package peers

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"time"
)

// ErrRefused is wrapped by the error of a query that a store could not answer. The store goes on.
var ErrRefused = errors.New("the peer failed on the query")

// Cost is what a store's own process measured, so it leaves out the time of talking to it.
type Cost struct {
	Wall, CPU time.Duration
	PeakBytes int64
}

// Store is a running peer that holds a graph in memory. Its driver speaks the protocol of store.py.
type Store struct {
	Name string
	// Loading is the cost of reading the graph.
	Loading Cost

	process  *exec.Cmd
	requests io.WriteCloser
	replies  *json.Decoder
	messages bytes.Buffer
}

// Load starts the peer on a file of N-Triples, and waits until it can answer.
func (p Peer) Load(ctx context.Context, triples string) (*Store, error) {
	s := &Store{Name: p.Name, process: exec.CommandContext(ctx, p.Python, "-B", p.Driver, triples)}
	s.process.Stderr = &s.messages
	requests, requestsErr := s.process.StdinPipe()
	replies, repliesErr := s.process.StdoutPipe()
	err := errors.Join(requestsErr, repliesErr)
	if err == nil {
		err = s.process.Start()
	}
	if err != nil {
		return nil, fmt.Errorf("start %s: %w", p.Name, err)
	}
	s.requests, s.replies = requests, json.NewDecoder(replies)
	if s.Loading, err = s.reply(); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// Query runs a SELECT to its end. Unless output is empty, it also writes the answer there as CSV.
func (s *Store) Query(text, output string) (Cost, error) {
	if err := json.NewEncoder(s.requests).Encode(map[string]string{"query": text, "output": output}); err != nil {
		return Cost{}, fmt.Errorf("%s: %w", s.Name, err)
	}
	return s.reply()
}

func (s *Store) reply() (Cost, error) {
	var reply struct {
		Cost
		Error string
	}
	if err := s.replies.Decode(&reply); err != nil {
		s.Close()
		return Cost{}, fmt.Errorf("%s ended: %w\n%s", s.Name, err, s.messages.Bytes())
	}
	if reply.Error != "" {
		return Cost{}, fmt.Errorf("%w: %s", ErrRefused, reply.Error)
	}
	return reply.Cost, nil
}

// Close ends the process.
func (s *Store) Close() {
	_ = s.process.Process.Kill()
	_ = s.process.Wait()
}
