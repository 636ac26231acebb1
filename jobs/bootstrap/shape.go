package bootstrap

import (
	"cmp"
	"regexp"
	"slices"
	"unicode/utf8"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/jsonpath"
	"github.com/quadrille-rdf/quadrille/translate/plan"
)

const (
	// maxDepth is how deep objects become resources. Those below are JSON text.
	maxDepth = 6
	// maxFields is how many of an object's fields are mapped: the most frequent ones.
	maxFields = 1000
)

// occurrence is a value, and the number of its document in the sample.
type occurrence struct {
	document.Value
	doc int
}

// shape describes some objects.
type shape struct {
	records int
	fields  []*field
	// omitted counts the fields that are too rare, or whose names are not UTF-8.
	omitted int
}

// field describes the values of one name.
type field struct {
	name string
	meaning
	// present counts the objects in which it has a value.
	present int
	// parts cover the values. There are none if all are null or empty, and several if they are of different kinds.
	parts []*part
}

// part is the values that one path selects. One of scalars, shape and references is set.
type part struct {
	// each is nil for the field's own value, and otherwise selects its members.
	each *jsonpath.Selector
	// keyed is true for the members of an object whose names are data.
	keyed   bool
	scalars *scalars
	shape   *shape
	// key is the field of shape that tells a document's members apart, if there is one.
	key *field
	// references are the collections that DBRefs name.
	references []string
}

func (p *part) path(name string) *jsonpath.Path {
	if p.each == nil {
		return jsonpath.Field(name)
	}
	return jsonpath.Field(name).Then(jsonpath.Child(*p.each))
}

// single returns the field's values if each is one scalar, and otherwise nil.
func (f *field) single() *scalars {
	if len(f.parts) != 1 || f.parts[0].each != nil || f.parts[0].scalars == nil || f.parts[0].scalars.structured {
		return nil
	}
	return f.parts[0].scalars
}

func (s *shape) field(name string) *field {
	if i := slices.IndexFunc(s.fields, func(f *field) bool { return f.name == name }); i >= 0 {
		return s.fields[i]
	}
	return nil
}

// byName returns the names of the objects' fields, in the order in which they first occur, and their values.
func byName(objects []occurrence) (names []string, values map[string][]occurrence) {
	values = map[string][]occurrence{}
	for _, object := range objects {
		for fields := object.Elements(); fields.Next(); {
			known, seen := values[string(fields.Name)]
			if !seen {
				names = append(names, string(fields.Name))
			}
			if !fields.Value.IsAbsent() {
				known = append(known, occurrence{fields.Value, object.doc})
			}
			values[string(fields.Name)] = known
		}
	}
	return names, values
}

func shapeOf(objects []occurrence, depth int) *shape {
	all, values := byName(objects)
	names := plan.Keep(all, utf8.ValidString)
	if len(names) > maxFields {
		slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(len(values[b]), len(values[a])) })
		names = names[:maxFields]
	}
	s := &shape{records: len(objects), omitted: len(all) - len(names)}
	for _, name := range names {
		s.fields = append(s.fields, &field{name: name, meaning: meaningOf(name), present: len(values[name]), parts: partsOf(name, values[name], depth+1)})
	}
	return s
}

func ofType(values []occurrence, t bson.Type) []occurrence {
	return plan.Keep(values, func(v occurrence) bool { return v.Type == t })
}

func membersOf(containers []occurrence) (members []occurrence) {
	for _, container := range containers {
		for elements := container.Elements(); elements.Next(); {
			if !elements.Value.IsAbsent() {
				members = append(members, occurrence{elements.Value, container.doc})
			}
		}
	}
	return members
}

func partsOf(name string, values []occurrence, depth int) []*part {
	arrays, objects := ofType(values, bson.TypeArray), ofType(values, bson.TypeEmbeddedDocument)
	items := membersOf(arrays)
	// A slice, unlike a wildcard, passes over the members of an object, and so lets an index serve the items' fields.
	slice := &jsonpath.Selector{Kind: jsonpath.Slice, Step: 1}
	switch {
	case len(arrays)+len(objects) == len(values) && len(items)+len(membersOf(objects)) == 0:
		return nil
	case len(objects) == len(values) && isKeyed(objects):
		p := partOf(name, &jsonpath.Selector{Kind: jsonpath.Wildcard}, membersOf(objects), depth)
		p.keyed = true
		return []*part{p}
	case len(items) == 0 || isVector(items):
		return []*part{partOf(name, nil, values, depth)}
	case len(arrays) == len(values):
		return []*part{partOf(name, slice, items, depth)}
	default:
		return []*part{partOf(name, slice, items, depth), partOf(name, nil, values, depth)}
	}
}

func partOf(name string, each *jsonpath.Selector, values []occurrence, depth int) *part {
	p := &part{each: each}
	if len(ofType(values, bson.TypeEmbeddedDocument)) < len(values) || depth > maxDepth {
		p.scalars = scalarsOf(values)
	} else if p.references = referenced(values); p.references == nil {
		p.shape = shapeOf(values, depth)
		p.key = ownKey(name, p.shape, values, true)
	}
	return p
}

// isVector reports whether the items are those of coordinates or matrices, which mean nothing without their order.
func isVector(items []occurrence) bool {
	return len(ofType(items, bson.TypeArray)) > 0 ||
		slices.ContainsFunc(items, func(v occurrence) bool { _, whole := v.Integer(); return v.Type == bson.TypeDouble && !whole }) &&
			!slices.ContainsFunc(items, func(v occurrence) bool { return !v.Raw().IsNumber() })
}

// referenced returns the collections that the objects name, if all are DBRefs.
func referenced(objects []occurrence) (collections []string) {
	for _, object := range objects {
		name := object.Field("$ref")
		if name.Type != bson.TypeString || object.Field("$id").IsAbsent() || !utf8.Valid(name.StringBytes()) {
			return nil
		}
		collections = plan.Merge(collections, string(name.StringBytes()))
	}
	return collections
}

// dataName matches hashes, UUIDs, numbers, dates and e-mail addresses.
var dataName = regexp.MustCompile(`^(?:[[:xdigit:]-]{16,}|\d[\d:./TZ -]*|\S+@\S+)$`)

// Names are also taken for data if there are so many, and the average one is in so small a share of the objects.
const manyNames, rareShare = 20, 0.05

// isKeyed reports whether the objects' names are ids or other data, and not those of a schema.
func isKeyed(objects []occurrence) bool {
	names, _ := byName(objects)
	if !slices.ContainsFunc(names, func(name string) bool { return !dataName.MatchString(name) }) {
		return true
	}
	members := membersOf(objects)
	alike := !slices.ContainsFunc(members, func(v occurrence) bool {
		return v.Type != members[0].Type && (!v.Raw().IsNumber() || !members[0].Raw().IsNumber())
	})
	// Sparse attributes are rare too. Their values are strings, and their names must not be lost.
	return alike && len(names) >= manyNames && members[0].Type != bson.TypeString && float64(len(members)) < rareShare*float64(len(names)*len(objects))
}
