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
	used  atomic.Int64
}

// NewBudget returns a budget of this many bytes, or one without a bound for 0.
func NewBudget(limit int64) *Budget { return &Budget{limit: limit} }

// Limit returns the budget's size, or 0.
func (b *Budget) Limit() int64 { return b.limit }

// Account is one operator's share of a budget. It is safe for concurrent use.
type Account struct {
	budget *Budget
	held   atomic.Int64
}

// Open returns an empty account.
func (b *Budget) Open() *Account { return &Account{budget: b} }

// Add notes that the operator holds this many more bytes, and reports whether it may go on growing.
func (a *Account) Add(bytes int64) (fits bool) {
	held, used := a.held.Add(bytes), a.budget.used.Add(bytes)
	return a.budget.limit == 0 || used <= a.budget.limit || held <= a.budget.limit/smallShare
}

// Set is Add for an operator that knows its total, and calls from one goroutine at a time.
func (a *Account) Set(bytes int64) (fits bool) { return a.Add(bytes - a.held.Load()) }

// Release gives all the account's memory back.
func (a *Account) Release() { a.budget.used.Add(-a.held.Swap(0)) }
