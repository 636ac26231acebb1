// Package conformance has only tests. They run the outside suites, and the cases that specifications and papers single
// out, through package jobs: from files and from a real MongoDB.
//
// It is not a supported API; use package jobs.
package conformance
