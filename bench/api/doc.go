// Package api holds the record of what package jobs exports, and the test that holds the package to it.
//
// It is not a supported API; use package jobs.
package api
