// Package sqlgen writes SQL: the statement that reads a table for a request, and the one that computes a whole
// subtree of a plan. Values are always parameters, and identifiers are always quoted.
//
// It is not a supported API; use package jobs.
package sqlgen

import (
	"slices"
	"strconv"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/quadrille-rdf/quadrille/translate/jsonpath"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/plan"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// Kind is how a column's values are spelled. Two values of one kind have the same text exactly if they are equal.
type Kind uint8

// The kinds. A Timestamp has no zone, and an Instant is in UTC. Any is an SQLite column without a type.
const (
	Any Kind = iota
	Integer
	Decimal
	Double
	Float
	Boolean
	Text
	UUID
	Binary
	Date
	Time
	Timestamp
	Instant
)

// Type is a kind, and what keeps the database from computing with it as SPARQL does.
type Type struct {
	Kind Kind
	// Opaque values can be read, but not compared.
	Opaque bool
	// Loose is true for an SQLite column, which prefers its kind but holds numbers, text and blobs alike.
	Loose bool
	// Small integers have at most 32 bits, so their sums and products cannot overflow.
	Small bool
	// Wide integers may have more than 64 bits.
	Wide bool
	// Irregular values may lie outside their datatype: NaN in a NUMERIC, or the date 0000-00-00.
	Irregular bool
	// Unsorted text is not sorted by code point: it is not stored as UTF-8, or only its start is compared.
	Unsorted bool
	// Padded values have a fixed width in MySQL. In the mode PAD_CHAR_TO_FULL_LENGTH, its hash join on several keys
	// matches them with no value of a varying width.
	Padded bool
	// Collation is empty if "=" compares the very characters. Otherwise it names the comparison that an index on the
	// column serves, or is NoCollation. For PostgreSQL that is a type, a space and a collation.
	Collation string
}

// NoCollation is the Collation of text that is compared in no known way.
const NoCollation = "?"

// Datatype returns the datatype of the natural literals, if all have one and are spelled as in a template.
func (t Type) Datatype() string {
	if t.Loose {
		return ""
	}
	return datatypes[t.Kind]
}

var datatypes = [...]string{
	Integer: rdf.XSDInteger, Decimal: rdf.XSDDecimal, Boolean: rdf.XSDBoolean, Text: rdf.XSDString, UUID: rdf.XSDString,
	Binary: rdf.XSDHexBinary, Date: rdf.XSDDate, Time: rdf.XSD + "time", Timestamp: rdf.XSDDateTime, Instant: rdf.XSDDateTime,
}

// Column is a column of a Table.
type Column struct {
	// Name is what the mapping calls it, and Stored what the database does. They differ in a view that renames it.
	Name, Stored string
	Type
	// Read, if set, is the expression that gives the values, with {} for the column.
	Read    string
	NotNull bool
	// Indexed is true if the column leads an index.
	Indexed bool
}

// isLossy reports whether different values may have one text.
func (c *Column) isLossy() bool { return c.Opaque || c.Kind == Boolean && c.Read != "" }

// ForeignKey says that Columns, unless one is NULL, are the key Targets of exactly one row of the table Parent.
type ForeignKey struct {
	Columns, Targets []string
	Parent           string
}

// Table is a table, a view, a query of the mapping, or a statement of the planner. It is immutable.
type Table struct {
	Dialect Dialect
	// Name is quoted and qualified. It is empty if the rows are those of Query.
	Name, Query string
	// Label is what messages call the table.
	Label   string
	Columns []*Column
	// Keys and ForeignKeys hold stored names. Rows in which a column of a key is NULL may repeat.
	Keys        [][]string
	ForeignKeys []ForeignKey
	// Rows is an estimate.
	Rows     int64
	Inverses []*Inverse

	// where is the condition of a view that only picks rows and columns from the table.
	where []fragment
	// fixed has the stored names of the columns that it sets equal to a literal.
	fixed []string
	// script, parameters and constants are set for a statement of the planner, and sliced if it has a LIMIT.
	script     *script
	parameters []parameter
	constants  *constants
	sliced     bool
	// anchored is true for a subquery that looks up constants, and closed if it has a DISTINCT or a GROUP BY.
	anchored, closed bool
}

// String tells the planner's statements apart.
func (t *Table) String() string {
	digest := xxh3.HashString(t.Query)
	for _, p := range t.parameters {
		digest = xxh3.HashStringSeed(p.text, digest+uint64(p.kind))
	}
	return "SQL " + strconv.FormatUint(digest, 36) + " on " + t.Label
}

// Column returns the column of exactly that name, or nil.
func (t *Table) Column(name string) *Column {
	return t.find(func(c *Column) bool { return c.Name == name })
}

func (t *Table) stored(name string) *Column {
	return t.find(func(c *Column) bool { return c.Stored == name })
}

func (t *Table) find(test func(*Column) bool) *Column {
	if i := slices.IndexFunc(t.Columns, test); i >= 0 {
		return t.Columns[i]
	}
	return nil
}

// KeyColumns returns the columns of each key that the table shows, less those that are the same in all its rows.
func (t *Table) KeyColumns() (keys [][]*Column) {
	for _, key := range t.Keys {
		if free := plan.Keep(key, func(name string) bool { return !slices.Contains(t.fixed, name) }); free != nil {
			key = free
		}
		columns := make([]*Column, len(key))
		for i, name := range key {
			columns[i] = t.stored(name)
		}
		if !slices.ContainsFunc(columns, func(c *Column) bool { return c == nil || c.isLossy() }) {
			keys = append(keys, columns)
		}
	}
	return keys
}

// Describe returns what the planner may rely on. A statement with a LIMIT must run once, so it takes no filters.
func (t *Table) Describe() plan.Description {
	description := plan.Description{Documents: t.Rows, Remote: !t.sliced, Table: t}
	for _, columns := range t.KeyColumns() {
		var key plan.Key
		for _, c := range columns {
			key.Fields = append(key.Fields, plan.FieldOf(&mapping.Reference{Path: jsonpath.Field(c.Name)}))
		}
		description.Keys = append(description.Keys, key)
	}
	for _, c := range t.Columns {
		if c.Indexed && !c.Opaque {
			description.Indexed = append(description.Indexed, c.Name)
		}
	}
	description.Keys, description.Indexed = slices.Clip(description.Keys), slices.Clip(description.Indexed)
	return description
}

// Dialect is a database's SQL.
type Dialect uint8

// The dialects. MySQL is MariaDB's too.
const (
	PostgreSQL Dialect = iota
	MySQL
	SQLite
)

// Quote returns a delimited identifier of each name, joined by dots.
func (d Dialect) Quote(names ...string) string {
	quote := d.pick(`"`, "`", `"`)
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = quote + strings.ReplaceAll(name, quote, quote+quote) + quote
	}
	return strings.Join(quoted, ".")
}

func (d Dialect) pick(postgres, mysql, sqlite string) string {
	return [...]string{postgres, mysql, sqlite}[d]
}
