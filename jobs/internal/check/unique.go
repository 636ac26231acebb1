package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/quadrille-rdf/quadrille/pipeline/compound"
	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
)

const maxShownRepeats = 3

// uniqueKey tests an xrr:uniqueRef. It compares template forms, since 7 and "7" give the same IRI.
type uniqueKey struct {
	declarer  *mapping.TriplesMap
	reference *mapping.Reference
	// holders has, by the hash of a form, the name of the first document that has it.
	holders map[xxh3.Uint128]string
	// repeats counts the records that share a value with an earlier one.
	repeats int64
	shown   []string

	values []document.Value
	hashes []xxh3.Uint128
	form   []byte
}

func newUniqueKey(declarer *mapping.TriplesMap, reference *mapping.Reference) *uniqueKey {
	return &uniqueKey{declarer: declarer, reference: reference, holders: map[xxh3.Uint128]string{}}
}

// equals reports whether two keys over one origin say the same.
func (k *uniqueKey) equals(other *uniqueKey) bool {
	return k.reference.String() == other.reference.String() && sameRecords(k.declarer.Source, other.declarer.Source)
}

func sameRecords(a, b *mapping.LogicalSource) bool {
	return slices.Equal(a.Filter, b.Filter) && fmt.Sprint(a.Iterator, a.PushDowns) == fmt.Sprint(b.Iterator, b.PushDowns)
}

// add enters a record's values only once all are looked up, since it may hold one twice.
func (k *uniqueKey) add(record document.Value, doc *visited) {
	// A value that is a data error gives no term, so it cannot confuse two records.
	k.values, _ = compound.Select(k.values[:0], k.reference, record)
	k.hashes = k.hashes[:0]
	repeated := false
	for _, value := range k.values {
		var err error
		if k.form, err = document.AppendForm(k.form[:0], value); err != nil {
			continue
		}
		hash := xxh3.Hash128(k.form)
		if holder, taken := k.holders[hash]; !taken {
			k.hashes = append(k.hashes, hash)
		} else if !repeated {
			repeated = true
			k.noteRepeat(holder, doc)
		}
	}
	for _, hash := range k.hashes {
		k.holders[hash] = doc.brief()
	}
}

func (k *uniqueKey) noteRepeat(holder string, doc *visited) {
	if k.repeats++; k.repeats <= maxShownRepeats {
		k.shown = append(k.shown, fmt.Sprintf("\n  %.80q is in %s and in %s", k.form, holder, doc))
	}
}

func (k *uniqueKey) report(found *report) {
	if k.repeats > 0 {
		found.contradiction(k.declarer, k.declarer.Place, "xrr:uniqueRef %s is not unique, so queries may give wrong answers; values recur in %s:%s",
			k.reference.Text, count(k.repeats, "record"), strings.Join(k.shown, ""))
	}
}
