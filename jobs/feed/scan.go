package feed

// A scan stores each document that it finds, and then removes the stored ones that it did not find. Whatever the state
// held before, and wherever an earlier scan was cut short, the input is then complete.
//
// A followed input's documents are known by their _id. A polled one's may have none, and are known by their content.

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/pipeline/spill"
	"github.com/quadrille-rdf/quadrille/store/mongo"
	"github.com/quadrille-rdf/quadrille/store/retry"
	"github.com/quadrille-rdf/quadrille/store/state"
	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// seenBytes is the memory for the keys that a scan has found. More of them go to a temporary file.
const seenBytes = 16 << 20

var errEnough = errors.New("no more is wanted")

// readError is a failure of the source, and not of the state or the data.
type readError struct{ error }

func (e readError) Unwrap() error { return e.error }

func reading(err error) error {
	if err == nil {
		return nil
	}
	return readError{err}
}

// refresh scans the stale inputs, and the polled ones if asked, and publishes the difference. It rides out outages.
func (k *keeper) refresh(ctx context.Context, poll bool) error {
	for backoff := (retry.Backoff{Policy: k.policy(sourceName)}); ; {
		err := k.scanDue(ctx, poll)
		if err == nil {
			k.recovered(sourceName)
			return k.settle(ctx)
		}
		if _, fromSource := errors.AsType[readError](err); !fromSource || k.server == nil || !mongo.IsTransient(err) && !k.hasLostAnInput(ctx) {
			return err
		}
		if err := backoff.Wait(ctx, err); err != nil {
			return err
		}
	}
}

// hasLostAnInput reports whether a collection has been dropped or replaced since the last survey.
func (k *keeper) hasLostAnInput(ctx context.Context) bool {
	_, listings, err := k.server.Survey(ctx)
	return mongo.IsTransient(err) || err == nil && slices.ContainsFunc(k.inputs, func(in *input) bool {
		listing, exists := listings[in.collection()]
		return !in.missing && (!exists || listing.UUID != in.listing.UUID)
	})
}

func (k *keeper) scanDue(ctx context.Context, poll bool) error {
	start := time.Now()
	// The time is taken before the survey, so that the stream tells of any drop that the survey does not show.
	now, err := k.clusterTime(ctx)
	if err == nil {
		err = k.survey(ctx, false)
	}
	if err != nil {
		return reading(err)
	}
	if len(k.state.Meta.Followed) == 0 {
		k.moveTo(mongo.Position{Time: now})
	}
	due := k.stale()
	if poll {
		due = append(due, k.polled()...)
	}
	// A parent with very many children is in the smaller collection. Read after them, it would join them all in one step.
	slices.SortStableFunc(due, func(a, b *input) int { return cmp.Compare(a.documents, b.documents) })
	publishing := k.publishingOfScan()
	for _, in := range due {
		if err := k.scan(ctx, in, now, publishing); err != nil {
			return err
		}
	}
	if len(k.followed()) == 0 {
		k.monitor.currentAt(start)
	}
	return nil
}

// clusterTime returns a time whose writes a scan can see, or 0 if no input is followed. It sets the goal the first time.
func (k *keeper) clusterTime(ctx context.Context) (now mongo.ClusterTime, err error) {
	collections := k.followedCollections()
	if len(collections) == 0 {
		return 0, nil
	}
	latest, err := k.server.LatestTime(ctx, collections...)
	if err != nil {
		return 0, err
	}
	if k.goal == 0 {
		k.goal = latest
	}
	if k.position().Time > latest {
		k.Warn("the server is behind the feed's position, as after a restore: scanning again for the difference")
		clear(k.state.Meta.Followed)
	}
	return k.server.CommittedTime(ctx, collections...)
}

// publishingOfScan lets a first snapshot publish as it goes, unless a later document may replace a list of an earlier one.
func (k *keeper) publishingOfScan() state.Publishing {
	direct := k.state.Meta.Seq == 0
	plan.Walk(k.Plan.Root, func(node plan.Node) {
		_, gathers := node.(*plan.Gather)
		direct = direct && !gathers
	})
	if direct {
		return state.SmallPatches
	}
	return state.Later
}

// scanner is one scan of an input.
type scanner struct {
	*keeper
	in         *input
	publishing state.Publishing
	// seen is nil if the state had no documents of the input, so that none can be left over.
	seen     *spill.Sorter
	versions []version
}

// scan makes an input complete. A followed one then holds every write up to the time.
func (k *keeper) scan(ctx context.Context, in *input, now mongo.ClusterTime, publishing state.Publishing) error {
	if in.followed {
		k.Notice("scanning " + in.request.Origin.String())
	}
	k.monitor.scans.Add(1)
	s := &scanner{keeper: k, in: in, publishing: publishing}
	switch err := k.state.Documents(in.number, func([]byte) error { return errEnough }); {
	case errors.Is(err, errEnough):
		disk := new(spill.Disk)
		defer disk.Close()
		s.seen = spill.NewSorter(disk, spill.NewBudget(seenBytes).Open(), 1, 0)
	case err != nil:
		return err
	}
	if err := s.readAll(ctx, now); err != nil {
		return err
	}
	if err := s.sweep(ctx); err != nil || !in.followed {
		return err
	}
	k.state.Meta.Followed[in.number] = state.Snapshot{UUID: in.listing.UUID, Time: uint64(now)}
	return k.state.Save()
}

func (s *scanner) readAll(ctx context.Context, now mongo.ClusterTime) error {
	if s.in.missing {
		return nil
	}
	if s.in.followed {
		if err := s.server.AwaitCommitted(ctx, s.in.collection(), now); err != nil {
			return reading(err)
		}
	}
	return s.read(ctx, s.in.request, func(documents pipeline.Documents) error { return s.store(ctx, documents) })
}

// read hands the documents of a request to take, a batch at a time.
func (k *keeper) read(ctx context.Context, request pipeline.Request, take func(pipeline.Documents) error) error {
	source := k.Source
	if k.server != nil {
		source = k.server.Committed().Steady(k.policy(sourceName), 0)
	}
	parts, err := source.Split(ctx, request)
	var refused error
	for ; err == nil && len(parts) > 0; parts = parts[1:] {
		err = parts[0](ctx, func(documents pipeline.Documents) error {
			k.recovered(sourceName)
			refused = take(documents)
			return refused
		})
	}
	return cmp.Or(refused, reading(err))
}

func (s *scanner) store(ctx context.Context, documents pipeline.Documents) error {
	s.monitor.documents.Add(int64(len(documents.Raw)))
	s.arena, s.versions = s.arena[:0], s.versions[:0]
	for i, whole := range documents.Raw {
		v := version{input: s.in, document: s.project(s.in, whole)}
		if !s.in.followed {
			digest := sha256.Sum256(v.document)
			s.arena = append(append(s.arena, 0), digest[:]...)
			v.key = s.arena[len(s.arena)-len(digest)-1:]
		} else if id := document.Of(whole).Field("_id"); id.Type != 0 {
			v.key = s.keyOf(id)
		} else {
			return fmt.Errorf("%s has a document without _id, which no change stream can follow", s.in.request.Origin)
		}
		if documents.Locate != nil {
			v.place = func() string { return documents.Locate(i) }
		}
		s.versions = append(s.versions, v)
	}
	if err := s.noteSeen(); err != nil {
		return err
	}
	return s.applyInParts(ctx, s.versions, s.publishing)
}

// keyOf returns, in the arena, the key of the document with this _id.
func (s *stepper) keyOf(id document.Value) []byte {
	start := len(s.arena)
	s.arena = state.DocumentKey(mongo.IDKey(s.arena, id), start)
	return s.arena[start:]
}

func (s *scanner) noteSeen() error {
	if s.seen == nil {
		return nil
	}
	var keys []byte
	ends := make([]int, len(s.versions))
	for i, v := range s.versions {
		keys = append(keys, v.key...)
		ends[i] = len(keys)
	}
	return s.seen.Add(keys, ends)
}

// sweep removes the documents that were not seen.
func (s *scanner) sweep(ctx context.Context) error {
	if s.seen == nil {
		return nil
	}
	var unread error
	next, stop := iter.Pull(func(yield func([]byte) bool) {
		unread = s.seen.Each(func(key []byte) error {
			if !yield(key) {
				return errEnough
			}
			return nil
		})
	})
	defer stop()
	var gone []version
	seen, more := next()
	err := s.state.Documents(s.in.number, func(key []byte) error {
		for more && bytes.Compare(seen, key) < 0 {
			seen, more = next()
		}
		if unread != nil || more && bytes.Equal(seen, key) {
			return unread
		}
		if gone = append(gone, version{input: s.in, key: bytes.Clone(key)}); len(gone) < s.Env.BatchSize {
			return nil
		}
		defer func() { gone = gone[:0] }()
		return s.applyInParts(ctx, gone, s.publishing)
	})
	if err != nil {
		return err
	}
	return s.applyInParts(ctx, gone, s.publishing)
}
