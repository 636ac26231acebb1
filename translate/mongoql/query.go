// Package mongoql models MongoDB queries: it parses them as typed in the shell, and prints them back.
//
// It is not a supported API; use package jobs.
package mongoql

import (
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"
)

// Query is a find or an aggregate on one collection.
type Query struct {
	Collection string
	Filter     Filter
	// Projection and Sort are nil, and Skip and Limit 0, where the find has none.
	Projection, Sort bson.Raw
	Skip, Limit      int64
	// Pipeline is not nil for an aggregate.
	Pipeline []bson.Raw
	// Summary is nil for a query of the mapping.
	Summary *Summary
}

// Clause is a filter document with one key, as BSON bytes. Being a string, it is comparable and immutable.
type Clause string

// Raw returns the clause as a document.
func (c Clause) Raw() bson.Raw { return bson.Raw(c) }

// Filter is a conjunction of clauses. The empty Filter matches every document.
type Filter []Clause

// Implies reports whether f has every clause of other, so that what matches f matches other.
func (f Filter) Implies(other Filter) bool {
	for _, clause := range other {
		if !slices.Contains(f, clause) {
			return false
		}
	}
	return true
}
