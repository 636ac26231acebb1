package bootstrap

import (
	"math"
	"slices"
	"strconv"

	"github.com/quadrille-rdf/quadrille/translate/jsonpath"
	"github.com/quadrille-rdf/quadrille/translate/plan"
)

// identity is what names a document: the values of paths or, if hashed, their hash.
type identity struct {
	paths  []*jsonpath.Path
	hashed bool
	// field is set if the identity is one plain field.
	field *field
}

func (i identity) references() (references []string) {
	for _, path := range i.paths {
		references = append(references, path.String())
	}
	return references
}

// distinct reports whether each object has values at the paths, and no two have the same ones: no two of one
// document, if perDocument.
func distinct(objects []occurrence, perDocument bool, paths ...*jsonpath.Path) bool {
	seen := make(map[string]bool, len(objects))
	for _, object := range objects {
		key := ""
		if perDocument {
			key = strconv.Itoa(object.doc)
		}
		for _, path := range paths {
			values := path.Select(nil, object.Value)
			if len(values) != 1 || formOf(values[0]) == "" {
				return false
			}
			key += "\x00" + formOf(values[0])
		}
		if seen[key] {
			return false
		}
		seen[key] = true
	}
	return true
}

// idFields returns the fields that all objects have, and whose names say that they identify something.
func idFields(s *shape) []*field {
	return plan.Keep(s.fields, func(f *field) bool {
		return f.identifies && f.present == s.records && f.single() != nil && f.single().probes != nil
	})
}

// ownKey returns the field that identifies the objects which are called so, or nil. Its name has to say that it is their
// own: in a sample, the customer_id of orders may be unique by chance.
func ownKey(name string, s *shape, objects []occurrence, perDocument bool) *field {
	candidates := plan.Keep(idFields(s), func(f *field) bool {
		// Two lines of an order may well have one code, but hardly one id.
		return (f.stem == "" || f.mentions(meaningOf(name).whole)) && (f.isID || !perDocument) && distinct(objects, perDocument, jsonpath.Field(f.name))
	})
	if i := slices.IndexFunc(candidates, func(f *field) bool { return f.isID }); i >= 0 {
		return candidates[i]
	}
	if candidates == nil {
		return nil
	}
	return candidates[0]
}

func (c *collection) identify(documents []occurrence) identity {
	id, path := c.root.field("_id"), jsonpath.Field("_id")
	if id != nil && distinct(documents, false, path) {
		if id.single() != nil {
			return identity{paths: []*jsonpath.Path{path}, field: id}
		}
		if parts := compositeID(id); parts != nil && distinct(documents, false, parts...) {
			return identity{paths: parts}
		}
		return identity{paths: []*jsonpath.Path{path}, hashed: true}
	}
	if f := ownKey(c.name, c.root, documents, false); f != nil {
		return identity{paths: []*jsonpath.Path{jsonpath.Field(f.name)}, field: f}
	}
	return identity{paths: []*jsonpath.Path{{}}, hashed: true}
}

// compositeID returns the paths of an _id's fields, if it is an object of scalars.
func compositeID(id *field) (paths []*jsonpath.Path) {
	if len(id.parts) != 1 || id.parts[0].each != nil || id.parts[0].shape == nil {
		return nil
	}
	for _, f := range id.parts[0].shape.fields {
		if f.single() == nil {
			return nil
		}
		paths = append(paths, jsonpath.Field(id.name).Then(jsonpath.Field(f.name).Segments...))
	}
	return paths
}

// key is a top-level field whose values all but identify their documents.
type key struct {
	*collection
	field *field
	// values holds the template forms that are known to occur, and exhaustive tells whether no wanted one is missing.
	values     map[string]bool
	exhaustive bool
	// own is false for a key that is named for something else, as the user_id of profiles is.
	own    bool
	sparse bool
}

// Real keys have a few repeats, so a field counts as one if this share of the documents have a value of their own.
const keyShare = 0.98

func (c *collection) findKeys(documents []occurrence) (keys []*key) {
	for _, f := range c.root.fields {
		if f.single() == nil || f.single().probes == nil {
			continue
		}
		k := &key{collection: c, field: f, values: map[string]bool{}, exhaustive: c.complete}
		for _, doc := range documents {
			k.values[formOf(doc.Field(f.name))] = true
		}
		if delete(k.values, ""); float64(len(k.values)) >= keyShare*float64(len(documents)) {
			k.own, k.sparse = k.isOwn(), k.isSparse()
			keys = append(keys, k)
		}
	}
	return keys
}

func (k *key) namesSubjects() bool { return k.field == k.identity.field }

func (k *key) isOwn() bool {
	f := k.field
	if f.identifies {
		return k.namesSubjects() || f.stem == "" || f.mentions(k.noun)
	}
	return slices.ContainsFunc(k.description.Keys, func(indexed plan.Key) bool { return slices.Equal(indexed.Fields, []string{f.name}) })
}

// isSparse is false for integers that fill much of their range.
func (k *key) isSparse() bool {
	const sparseness = 20
	least, greatest := math.Inf(1), math.Inf(-1)
	for _, form := range k.field.single().probes {
		number, err := strconv.ParseInt(form, 10, 64)
		if err != nil {
			return true
		}
		least, greatest = min(least, float64(number)), max(greatest, float64(number))
	}
	return greatest-least > sparseness*float64(max(k.description.Documents, int64(k.root.records)))
}
