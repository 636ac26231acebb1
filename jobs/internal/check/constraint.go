package check

import (
	"encoding/binary"
	"fmt"
	"strings"

	"github.com/zeebo/xxh3"
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/pipeline/compound"
	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
)

// constraintCheck tests a quad:key or a quad:dependency.
type constraintCheck struct {
	mapping.Constraint
	declarer *mapping.TriplesMap
	// firsts has the first record with each combination of the determinants' template forms, by its hash.
	firsts map[xxh3.Uint128]firstRecord
	// breaches counts the records that contradict an earlier one.
	breaches int64
	shown    []string

	values []document.Value
	text   []byte
}

type firstRecord struct {
	document string
	// dependents has a hash of what each dependent selects.
	dependents []xxh3.Uint128
}

func newConstraintCheck(declarer *mapping.TriplesMap, constraint mapping.Constraint) *constraintCheck {
	return &constraintCheck{Constraint: constraint, declarer: declarer, firsts: map[xxh3.Uint128]firstRecord{}}
}

func (c *constraintCheck) add(record document.Value, doc *visited) {
	key, complete := c.determinants(record)
	if !complete {
		return
	}
	first, seen := c.firsts[key]
	if !seen {
		first.document = doc.brief()
		for _, dependent := range c.Dependents {
			first.dependents = append(first.dependents, c.selection(dependent, record))
		}
		c.firsts[key] = first
		return
	}
	if c.IsKey() {
		c.noteBreach(record, func() string { return fmt.Sprintf("is in %s and in %s", first.document, doc) })
	}
	for i, dependent := range c.Dependents {
		if c.selection(dependent, record) != first.dependents[i] {
			c.noteBreach(record, func() string {
				return fmt.Sprintf("has %s %.80s in %s, but not in %s", dependent.Text, show(record, dependent), doc, first.document)
			})
			return
		}
	}
}

// determinants is not complete if one of them gives no term, so that the record cannot be taken for another.
func (c *constraintCheck) determinants(record document.Value) (_ xxh3.Uint128, complete bool) {
	c.text = c.text[:0]
	for _, determinant := range c.Determinants {
		c.values, _ = compound.Select(c.values[:0], determinant, record)
		if len(c.values) == 0 || c.values[0].IsAbsent() {
			return xxh3.Uint128{}, false
		}
		text, err := document.AppendForm(c.text, c.values[0])
		if err != nil {
			return xxh3.Uint128{}, false
		}
		c.text = binary.AppendUvarint(append(text, 0xFF), uint64(len(text)))
	}
	return xxh3.Hash128(c.text), true
}

// selection hashes the values that a reference selects.
func (c *constraintCheck) selection(reference *mapping.Reference, record document.Value) xxh3.Uint128 {
	c.values, _ = compound.Select(c.values[:0], reference, record)
	c.text = c.text[:0]
	for _, value := range c.values {
		c.text = appendValue(c.text, value)
	}
	return xxh3.Hash128(c.text)
}

// appendValue tells apart all values that any term map can: 7 from 7.0 and "7", but not an int32 from an int64.
func appendValue(dst []byte, value document.Value) []byte {
	if integer, ok := value.Integer(); ok {
		return binary.AppendVarint(append(dst, byte(bson.TypeInt64)), integer)
	}
	if dst = append(dst, byte(value.Type)); value.Type != bson.TypeEmbeddedDocument && value.Type != bson.TypeArray {
		return append(dst, value.Data...)
	}
	for elements := value.Elements(); elements.Next(); {
		dst = appendValue(append(append(append(dst, 1), elements.Name...), 0), elements.Value)
	}
	return append(dst, 0)
}

func (c *constraintCheck) noteBreach(record document.Value, describe func() string) {
	if c.breaches++; c.breaches <= maxShownRepeats {
		c.shown = append(c.shown, fmt.Sprintf("\n  %.80s %s", show(record, c.Determinants...), describe()))
	}
}

func show(record document.Value, references ...*mapping.Reference) string {
	var texts []string
	for _, reference := range references {
		values, _ := compound.Select(nil, reference, record)
		for _, value := range values {
			texts = append(texts, mongoql.Format(value))
		}
	}
	if texts == nil {
		return "missing"
	}
	return strings.Join(texts, ", ")
}

// equals reports whether two constraints over one origin say the same.
func (c *constraintCheck) equals(other *constraintCheck) bool {
	return fmt.Sprint(c.Determinants, c.Dependents) == fmt.Sprint(other.Determinants, other.Dependents) &&
		sameRecords(c.declarer.Source, other.declarer.Source)
}

func (c *constraintCheck) report(found *report) {
	if c.breaches == 0 {
		return
	}
	var names []string
	for _, determinant := range c.Determinants {
		names = append(names, determinant.Text)
	}
	declared := "quad:dependency on"
	if c.IsKey() {
		declared = "quad:key"
	}
	found.contradiction(c.declarer, c.Place, "the %s %s does not hold, so queries may give wrong answers; it is broken in %s:%s",
		declared, strings.Join(names, ", "), count(c.breaches, "record"), strings.Join(c.shown, ""))
}
