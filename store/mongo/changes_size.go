package mongo

// The server sends no reply until it is full or the oplog has no more. A busy server may read events no faster than they
// are written, and then holds the first of them for hundreds of milliseconds. So a stream that has caught up asks for
// little more than it usually gets.

import "time"

const (
	leastReply, largestReply = 32, 4096
	// A full reply that comes within quickReply is of events that had been waiting, and so are those that stay full for
	// longBacklog. The latter is all that a distant server shows.
	quickReply, longBacklog = 10 * time.Millisecond, 250 * time.Millisecond
)

// replySize is the most events that the next reply may have.
type replySize struct {
	events int
	// fullFor is how long the last replies took, as far as they were full.
	fullFor time.Duration
}

// adapt takes the number of events in a reply, and reports whether that was full.
func (r *replySize) adapt(events int, took time.Duration) (full bool) {
	if events < r.events {
		r.events, r.fullFor = min(max(2*events, r.events/2, leastReply), largestReply), 0
		return false
	}
	if r.fullFor += took; took < quickReply || r.fullFor > longBacklog {
		r.events = min(2*r.events, largestReply)
	}
	return true
}
