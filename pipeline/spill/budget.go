// Package spill keeps a job's operators within one memory budget, and holds on disk what does not fit.
//
// It is not a supported API; use package jobs.
package spill

import "sync/atomic"

// smallShare is the fraction of the budget that an account may always hold. Without it, an operator that
// starts while another has the whole budget could make no progress.
const smallShare = 16

// Budget is the memory that operators may hold together.
type Budget struct {
	limit int64
	// small is what an account may always hold.
	small int64
	// all counts for every job that shares the budget, and own for this one.
	all *usage
	own usage
}

// usage counts bytes. Those that are pinned cannot be spilled, and count as used too.
type usage struct{ used, pinned atomic.Int64 }

// NewBudget returns a budget of this many bytes, or one without a bound for 0.
func NewBudget(limit int64) *Budget { return NewSharedBudget(limit, 1) }

// NewSharedBudget returns a budget for up to this many jobs at once, each of which takes a Share.
func NewSharedBudget(limit int64, jobs int) *Budget {
	return &Budget{limit: limit, small: limit / smallShare / int64(jobs), all: new(usage)}
}

// Share returns the budget as one job sees it. The job may use all that the others leave.
func (b *Budget) Share() *Budget { return &Budget{limit: b.limit, small: b.small, all: b.all} }

// Close gives back whatever the accounts of a job that has ended still hold.
func (b *Budget) Close() {
	b.all.used.Add(-b.own.used.Swap(0))
	b.all.pinned.Add(-b.own.pinned.Swap(0))
}

// Limit returns the budget's size, or 0.
func (b *Budget) Limit() int64 { return b.limit }

// Used returns what all jobs hold.
func (b *Budget) Used() int64 { return b.all.used.Load() }

// Account is one operator's share of a budget. It is safe for concurrent use.
type Account struct {
	budget       *Budget
	held, pinned atomic.Int64
}

// Open returns an empty account.
func (b *Budget) Open() *Account { return &Account{budget: b} }

// Add notes that the operator holds this many more bytes, and reports whether it may go on growing.
func (a *Account) Add(bytes int64) (fits bool) {
	a.budget.own.used.Add(bytes)
	held, used := a.held.Add(bytes), a.budget.all.used.Add(bytes)
	return a.budget.limit == 0 || used <= a.budget.limit || held <= a.budget.small
}

// Set is Add for an operator that knows its total, and calls from one goroutine at a time.
func (a *Account) Set(bytes int64) (fits bool) { return a.Add(bytes - a.held.Load()) }

// Pin is Set for an operator that cannot spill. Only others of that kind count against it, since the rest give way.
func (a *Account) Pin(bytes int64) (fits bool) {
	a.Set(bytes)
	growth := bytes - a.pinned.Swap(bytes)
	a.budget.own.pinned.Add(growth)
	return a.budget.all.pinned.Add(growth) <= a.budget.limit || a.budget.limit == 0
}

// Release gives all the account's memory back.
func (a *Account) Release() { a.Pin(0) }
