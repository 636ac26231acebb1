// Package plan holds the plan tree that queries and dumps are translated to, and the facts that follow from it.
//
// It is not a supported API; use package jobs.
package plan
