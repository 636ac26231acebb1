package match

import (
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
)

// table maps values to lists of targets, under the server's equality: 1 finds 1.0, and a missing value finds null.
// The usual kinds of key are hashed, and the rest are searched in order.
type table struct {
	absent   []int
	texts    map[string][]int
	ids      map[bson.ObjectID][]int
	integers map[int64][]int
	others   []entry
}

type entry struct {
	key     document.Value
	targets []int
}

func put[K comparable](targets *map[K][]int, key K, target int) {
	if *targets == nil {
		*targets = map[K][]int{}
	}
	(*targets)[key] = append((*targets)[key], target)
}

func (t *table) add(v document.Value, target int) {
	switch integer, whole, _ := mongoql.Truncate(v); {
	case v.IsAbsent():
		t.absent = append(t.absent, target)
	case isText(v):
		put(&t.texts, string(v.StringBytes()), target)
	case v.Type == bson.TypeObjectID:
		put(&t.ids, bson.ObjectID(v.Data), target)
	case whole:
		put(&t.integers, integer, target)
	default:
		t.others = append(t.others, entry{v, []int{target}})
	}
}

// seal must be called between the last add and the first find.
func (t *table) seal() {
	slices.SortFunc(t.others, func(a, b entry) int { return Compare(a.key, b.key) })
	merged := t.others[:0]
	for _, e := range t.others {
		if last := len(merged) - 1; last >= 0 && Compare(merged[last].key, e.key) == 0 {
			merged[last].targets = append(merged[last].targets, e.targets...)
		} else {
			merged = append(merged, e)
		}
	}
	t.others = merged
}

func (t *table) find(v document.Value) []int {
	switch {
	case isText(v):
		return t.texts[string(v.StringBytes())]
	case v.IsAbsent():
		return t.absent
	case v.Type == bson.TypeObjectID:
		return t.ids[bson.ObjectID(v.Data)]
	}
	if integer, whole, _ := mongoql.Truncate(v); whole {
		return t.integers[integer]
	}
	if i, found := slices.BinarySearchFunc(t.others, v, func(e entry, v document.Value) int { return Compare(e.key, v) }); found {
		return t.others[i].targets
	}
	return nil
}
