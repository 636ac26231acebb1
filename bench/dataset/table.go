package dataset

import "iter"

// Type is the type of a column. Each has one Go type for its values.
type Type uint8

// The types of columns.
const (
	// Integer holds int32s.
	Integer Type = iota
	// Double holds float64s.
	Double
	// Boolean holds bools.
	Boolean
	// Name holds strings that are short enough for any index.
	Name
	// Text holds strings of any length.
	Text
	// Date holds time.Times at midnight UTC.
	Date
	// Instant holds time.Times.
	Instant
)

// Column is a column of a Table.
type Column struct {
	Name     string
	Type     Type
	Nullable bool
	// Indexed asks for an index on this column alone.
	Indexed bool
	// References names the table whose primary key the column holds, if any. That table comes first.
	References string
}

// Table is a generated relational table.
type Table struct {
	Name    string
	Columns []Column
	// Key is the primary key, if there is one.
	Key []string
	// Rows gives the same rows on every pass, with nil for NULL.
	Rows iter.Seq[[]any]
}
