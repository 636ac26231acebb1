// Package workloads holds only tests, which run the quadrille binary on whole workloads, as its users would.
//
// It is not a supported API; use package jobs.
package workloads
