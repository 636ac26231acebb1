package mapping

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"strconv"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// CollectionLabel returns the blank node label of a list or a container. It depends on the data alone, so every
// run and mode gives the same. The ordinal tells apart the collections that one map gives for one record.
func CollectionLabel(id string, subjects []rdf.Term, ordinal int, members []rdf.Term) string {
	// Each text and list is preceded by its length, so different arguments never give the same bytes.
	data := appendSized(make([]byte, 0, 512), id)
	data = binary.AppendUvarint(data, uint64(ordinal))
	for _, terms := range [][]rdf.Term{subjects, members} {
		data = binary.AppendUvarint(data, uint64(len(terms)))
		for _, term := range terms {
			data = appendSized(append(data, byte(term.Kind)), term.Value)
			data = appendSized(appendSized(data, term.Datatype), term.Language)
		}
	}
	sum := sha256.Sum256(data)
	return rdf.CollectionLabelPrefix + hex.EncodeToString(sum[:16])
}

func appendSized(dst []byte, text string) []byte {
	return append(binary.AppendUvarint(dst, uint64(len(text))), text...)
}

var containerClasses = [...]string{Seq: rdf.Seq, Bag: rdf.Bag, Alt: rdf.Alt}

// Collect returns the term that stands for a collection, and the triples that spell it out.
// A list's cells are label, label+"_1" and so on.
func Collect(t TermType, label string, members []rdf.Term) (head rdf.Term, structure []rdf.Quad) {
	add := func(subject rdf.Term, predicate string, object rdf.Term) {
		structure = append(structure, rdf.Quad{Subject: subject, Predicate: rdf.NewIRI(predicate), Object: object})
	}
	if t != List {
		head = rdf.NewBlank(label)
		add(head, rdf.Type, rdf.NewIRI(containerClasses[t]))
		for i, member := range members {
			add(head, rdf.RDF+"_"+strconv.Itoa(i+1), member)
		}
		return head, structure
	}
	cell := func(i int) rdf.Term {
		switch i {
		case len(members):
			return rdf.NewIRI(rdf.Nil)
		case 0:
			return rdf.NewBlank(label)
		default:
			return rdf.NewBlank(label + "_" + strconv.Itoa(i))
		}
	}
	head = cell(0)
	current := head
	for i, member := range members {
		next := cell(i + 1)
		add(current, rdf.First, member)
		add(current, rdf.Rest, next)
		current = next
	}
	return head, structure
}
