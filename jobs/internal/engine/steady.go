package engine

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"time"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/store/mongo"
	"github.com/quadrille-rdf/quadrille/store/retry"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
)

// outagePatience is how long a dump waits for a server that is away.
const outagePatience = 5 * time.Minute

// ClusterTime is MongoDB's timestamp: seconds since 1970, and a counter within the second.
type ClusterTime struct {
	T uint32 `json:"t"`
	I uint32 `json:"i"`
}

func clusterTimeOf(at mongo.ClusterTime) ClusterTime {
	return ClusterTime{T: uint32(at >> 32), I: uint32(at)}
}

// Provenance tells what a dump was made from.
type Provenance struct {
	MappingHash string `json:"mapping_sha256"`
	// ClusterTime is that of the snapshot, or else the one at which the dump began.
	ClusterTime   ClusterTime `json:"cluster_time,omitzero"`
	Snapshot      bool        `json:"snapshot"`
	Part          string      `json:"part,omitempty"`
	FinalDistinct bool        `json:"needs_final_distinct,omitempty"`
}

func (e *Engine) addToDigest(inputs []mapping.Input) {
	for _, input := range inputs {
		e.digest.Write([]byte(input.Text))
	}
}

func (e *Engine) mappingHash() string { return hex.EncodeToString(e.digest.Sum(nil)) }

// IsClosed reports whether a job failed because its engine was closed.
func IsClosed(err error) bool { return errors.Is(err, errClosed) }

// Warn reports something that does not fail the job.
func (j *Job) Warn(message string) { j.engine.warn(message) }

// Provenance is to be called just before the job runs.
func (j *Job) Provenance(ctx context.Context) Provenance {
	p := Provenance{MappingHash: j.engine.mappingHash(), ClusterTime: j.scope.at, FinalDistinct: j.NeedsFinalDistinct()}
	if j.isPart() {
		p.Part = fmt.Sprintf("%d/%d", j.scope.Index, j.scope.Count)
	}
	p.Snapshot = p.ClusterTime != ClusterTime{}
	if server, ok := j.engine.Source.(*mongo.Source); ok && !p.Snapshot {
		at, _ := server.LatestTime(ctx, j.engine.someCollection()) // A standalone server has none.
		p.ClusterTime = clusterTimeOf(at)
	}
	return p
}

// someCollection returns one that the user may read.
func (e *Engine) someCollection() string {
	for _, triplesMap := range e.Mapping.TriplesMaps {
		if origin := triplesMap.Source.Origin; origin.Derived != nil {
			return origin.Derived.Collection
		} else if origin.File == nil {
			return origin.Collection
		}
	}
	return ""
}

var errNoSnapshots = Invalid(errors.New("only a MongoDB source, with no other beside it, can be read as a snapshot"))

func (e *Engine) snapshotTime(ctx context.Context) (now ClusterTime, _ error) {
	server, ok := e.Source.(*mongo.Source)
	if !ok {
		return now, errNoSnapshots
	}
	err := e.use(ctx, func(ctx context.Context) error {
		at, err := server.SnapshotTime(ctx, e.someCollection())
		now = clusterTimeOf(at)
		return err
	})
	return now, err
}

// steadySource returns the source of a long job, which reads a snapshot unless the time is zero.
func (e *Engine) steadySource(at ClusterTime) (pipeline.Source, error) {
	if _, isMongo := e.Source.(*mongo.Source); !isMongo && at != (ClusterTime{}) {
		return nil, errNoSnapshots
	}
	outages := retry.Policy{Patience: outagePatience, Notify: func(cause error, pause time.Duration) {
		e.warn(fmt.Sprintf("reading MongoDB: %v; resuming in %s", cause, pause))
	}}
	return steadied(e.Source, outages, mongo.ClusterTime(at.T)<<32|mongo.ClusterTime(at.I)), nil
}

func steadied(source pipeline.Source, outages retry.Policy, at mongo.ClusterTime) pipeline.Source {
	switch s := source.(type) {
	case *mongo.Source:
		return s.Steady(outages, at)
	case *router:
		all := &router{routes: map[route]pipeline.Source{}}
		for way, source := range s.routes {
			all.routes[way] = steadied(source, outages, at)
		}
		return all
	}
	return source
}
