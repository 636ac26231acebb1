package feed

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/store/mongo"
	"github.com/quadrille-rdf/quadrille/store/retry"
	"github.com/quadrille-rdf/quadrille/store/state"
	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
	"github.com/quadrille-rdf/quadrille/translate/plan"
)

const (
	// idleWait is how long the server holds a request for changes when it has none.
	idleWait = time.Second
	// leastInterval lets changes gather between requests, since a request and a step cost much the same for one as for
	// dozens. With less, the CPU that they take from a busy server adds more delay than the interval does.
	leastInterval = 15 * time.Millisecond
	// prefetched is how many of the server's replies wait for the keeper. That bounds the memory behind a slow output.
	prefetched = 2
	// enoughChanges is where a step stops gaining from more of the replies that wait.
	enoughChanges = 4096
)

func (k *keeper) position() mongo.Position {
	return mongo.Position{Token: k.state.Meta.Token, Time: mongo.ClusterTime(k.state.Meta.Time)}
}

func (k *keeper) moveTo(position mongo.Position) {
	k.state.Meta.Token, k.state.Meta.Time = position.Token, uint64(position.Time)
}

// follow applies changes until an input is stale, a poll is due, or a run with Once has caught up.
func (k *keeper) follow(ctx context.Context, due time.Time) error {
	if k.Once && k.position().Time >= k.goal {
		return nil
	}
	reading, stop := context.WithCancel(ctx)
	batches, outcome := k.watch(reading)
	defer func() {
		stop()
		for range batches {
		}
	}()
	for batch := range batches {
		for waiting := len(batches); waiting > 0 && len(batch.Changes) < enoughChanges; waiting-- {
			next := <-batches
			next.Changes = append(batch.Changes, next.Changes...)
			batch = next
		}
		if err := k.applyBatch(ctx, batch); err != nil {
			return err
		}
		if len(k.stale()) > 0 || k.Once && batch.Position.Time >= k.goal || !due.IsZero() && time.Now().After(due) {
			return nil
		}
	}
	if !errors.Is(*outcome, mongo.ErrHistoryLost) {
		return *outcome
	}
	k.monitor.errors.Add(1)
	k.Warn(fmt.Sprintf("%v: scanning again for the difference", *outcome))
	clear(k.state.Meta.Followed)
	return nil
}

func (k *keeper) followedCollections() (names []string) {
	for _, in := range k.followed() {
		names = plan.Merge(names, in.collection())
	}
	return names
}

// watch reads the stream ahead of the keeper. The outcome is set before the channel is closed.
func (k *keeper) watch(ctx context.Context) (_ <-chan mongo.ChangeBatch, outcome *error) {
	options, wait := mongo.WatchOptions{Collections: k.followedCollections(), From: k.position(), Retry: k.policy(sourceName)}, idleWait
	options.PostImages = slices.ContainsFunc(k.followed(), func(in *input) bool { return in.listing.PostImages })
	if k.Once {
		wait = leastInterval
	} else if !k.announced {
		k.Notice("following " + strings.Join(options.Collections, ", "))
		k.announced = true
	}
	batches, changes, outcome := make(chan mongo.ChangeBatch, prefetched), k.server.Watch(options), new(error)
	go func() {
		defer close(batches)
		defer pipeline.Recover(outcome)
		defer changes.Close(ctx)
		for *outcome == nil {
			var batch mongo.ChangeBatch
			start := time.Now()
			if batch, *outcome = changes.Next(ctx, wait); *outcome == nil {
				k.recovered(sourceName)
				batches <- batch
				if !batch.Full {
					*outcome = retry.Sleep(ctx, leastInterval-time.Since(start))
				}
			}
		}
	}()
	return batches, outcome
}

func (k *keeper) applyBatch(ctx context.Context, batch mongo.ChangeBatch) error {
	if len(batch.Changes) == 0 && batch.Position.Time == k.position().Time {
		if batch.Idle {
			k.monitor.currentAt(time.Now())
		}
		return nil
	}
	if err := k.applyChanges(ctx, batch.Changes, batch.Position); err != nil {
		return err
	}
	k.monitor.events.Add(int64(len(batch.Changes)))
	if batch.Idle {
		k.monitor.currentAt(time.Now())
	} else {
		k.monitor.currentAt(batch.Position.Time.Wall())
	}
	return nil
}

// applyChanges commits changes and the position after them, as one patch unless that would be very large.
func (k *keeper) applyChanges(ctx context.Context, changes []mongo.Change, end mongo.Position) error {
	versions, stale := k.versionsOf(ctx, changes)
	middle := middleOf(changes)
	err := k.step(ctx, func(step *state.Step) error {
		if err := k.apply(step, versions, state.OnePatch, middle > 0); err != nil {
			return err
		}
		k.moveTo(end)
		for _, in := range stale {
			delete(k.state.Meta.Followed, in.number)
		}
		return nil
	})
	if !errors.Is(err, errStepTooLarge) {
		return err
	}
	if err := k.applyChanges(ctx, changes[:middle], mongo.Position{Time: changes[middle-1].Time}); err != nil {
		return err
	}
	return k.applyChanges(ctx, changes[middle:], end)
}

// middleOf returns a place near the middle that is inside no transaction, or 0 if there is none.
func middleOf(changes []mongo.Change) int {
	if len(changes) == 0 {
		return 0
	}
	middle := changes[len(changes)/2].Time
	if before := slices.IndexFunc(changes, func(c mongo.Change) bool { return c.Time == middle }); before > 0 {
		return before
	}
	return max(0, slices.IndexFunc(changes, func(c mongo.Change) bool { return c.Time > middle }))
}

// versionsOf returns what the changes do to each input, and the inputs that must be scanned again.
func (k *keeper) versionsOf(ctx context.Context, changes []mongo.Change) (versions []version, stale []*input) {
	k.arena, versions = k.arena[:0], make([]version, 0, len(changes))
	for _, in := range k.inputs {
		snapshot, complete := k.state.Meta.Followed[in.number]
		collection, first := in.collection(), len(versions)
		var ids []document.Value
		for _, change := range changes {
			if !complete || change.Collection != collection || uint64(change.Time) <= snapshot.Time {
				continue
			}
			// A collection that comes into being has an identity, which a scan notes.
			if change.Kind == mongo.Reset || in.missing {
				stale = append(stale, in)
				break
			}
			v := version{input: in, key: k.keyOf(change.ID)}
			if len(in.request.Strict) == 0 {
				v.document = k.project(in, change.Document)
			} else if change.Kind == mongo.Put {
				ids = append(ids, change.ID)
			}
			versions = append(versions, v)
		}
		found, err := k.reread(ctx, in, ids)
		if versions = append(versions, found...); err != nil {
			versions, stale = versions[:first], append(stale, in)
		}
	}
	return versions, stale
}

// reread returns those of some documents that meet the clauses which only the server can evaluate.
func (k *keeper) reread(ctx context.Context, in *input, ids []document.Value) (found []version, err error) {
	for filters := mongo.IDFilters(ids); len(filters) > 0 && err == nil; filters = filters[1:] {
		request := in.request
		request.Strict = mongoql.And(request.Strict, filters[0])
		err = k.read(ctx, request, func(documents pipeline.Documents) error {
			for _, whole := range documents.Raw {
				whole = slices.Clone(whole)
				found = append(found, version{input: in, key: k.keyOf(document.Of(whole).Field("_id")), document: k.project(in, whole)})
			}
			return nil
		})
	}
	return found, err
}
