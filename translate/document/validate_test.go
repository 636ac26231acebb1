package document_test

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/translate/document"
)

func wrap(v document.Value) []byte {
	doc := binary.LittleEndian.AppendUint32(nil, uint32(len(v.Data)+8))
	return append(append(append(doc, byte(v.Type), 'v', 0), v.Data...), 0)
}

func TestValidateLimits(t *testing.T) {
	doc := []byte{5, 0, 0, 0, 0}
	for range document.MaxDepth - 1 {
		doc = wrap(document.Of(doc))
	}
	if err := document.Validate(doc); err != nil {
		t.Errorf("at the limit: %v", err)
	}
	if err := document.Validate(wrap(document.Of(doc))); !errors.Is(err, document.ErrTooDeep) {
		t.Errorf("past the limit: %v", err)
	}
	if err := document.Validate(make([]byte, document.MaxSize+1)); !errors.Is(err, document.ErrTooLarge) {
		t.Errorf("too large: %v", err)
	}
}

// FuzzValidate checks that whatever passes can be read.
func FuzzValidate(f *testing.F) {
	for _, c := range formCases {
		f.Add(wrap(c.value))
	}
	f.Add(wrap(valueOf(bson.CodeWithScope{Code: "x", Scope: bson.D{{Key: "x", Value: 1}}})))
	f.Add(wrap(valueOf(bson.DBPointer{DB: "c"})))
	f.Fuzz(func(t *testing.T, doc []byte) {
		if document.Validate(doc) != nil {
			return
		}
		for fields := document.Of(doc).Elements(); fields.Next(); {
			_, _, _ = document.AppendNatural(nil, fields.Value)
		}
		if text, err := document.AppendJSON(nil, document.Of(doc)); err == nil && !json.Valid(text) {
			t.Errorf("%s is not JSON", text)
		}
	})
}
