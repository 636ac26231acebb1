// Package manual holds the tests of the README and docs/: their commands print what they show, and their links resolve.
//
// It is not a supported API; use package jobs.
package manual
