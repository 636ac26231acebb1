// Package files reads a folder of exported or dumped collections, and the files that RML mappings name.
//
// It is not a supported API; use package jobs.
package files
