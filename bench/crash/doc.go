// Package crash tests the feed as a process of its own, beside real servers: through kills, restarts, elections and a
// full disk. It has only tests.
//
// It is not a supported API; use package jobs.
package crash
