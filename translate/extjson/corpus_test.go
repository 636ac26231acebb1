package extjson_test

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"math/big"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/translate/document"
	"github.com/quadrille-rdf/quadrille/translate/extjson"
)

// acceptedOnPurpose lists the corpus's parse errors that are valid in another dialect which we read.
var acceptedOnPurpose = map[string]string{
	`{"a" : {"$date" : 42}}`: "legacy Extended JSON, which the specification lets a parser accept, writes dates so",
}

type validCase struct {
	Description    string
	BSON           string `json:"canonical_bson"`
	DegenerateBSON string `json:"degenerate_bson"`
	Canonical      string `json:"canonical_extjson"`
	Relaxed        string `json:"relaxed_extjson"`
	Degenerate     string `json:"degenerate_extjson"`
	Lossy          bool
}

type corpusFile struct {
	Valid        []validCase
	DecodeErrors []struct{ Description, BSON string }
	ParseErrors  []struct{ Description, String string }
}

func TestCorpus(t *testing.T) {
	paths, err := filepath.Glob(filepath.Join(testenv.Shared(t, "suites", "bson-corpus"), "*.json"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no cases: %v", err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			var file corpusFile
			data, err := os.ReadFile(path)
			if err = errors.Join(err, json.Unmarshal(data, &file)); err != nil {
				t.Fatal(err)
			}
			for _, c := range file.Valid {
				checkParsing(t, c)
				checkWriting(t, c)
				checkDecimalForm(t, c)
			}
			for _, c := range file.DecodeErrors {
				checkDecodeError(t, c.Description, fromHex(t, c.BSON))
			}
			for _, c := range file.ParseErrors {
				if strings.Contains(path, "decimal128") {
					c.String = `{"$numberDecimal":` + strconv.Quote(c.String) + `}`
				}
				_, listed := acceptedOnPurpose[c.String]
				if _, err := extjson.ParseValue([]byte(c.String)); (err == nil) != listed {
					t.Errorf("%s: %s gives the error %v", c.Description, c.String, err)
				}
			}
		})
	}
}

func fromHex(t *testing.T, text string) []byte {
	t.Helper()
	data, err := hex.DecodeString(text)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func checkParsing(t *testing.T, c validCase) {
	for _, text := range []string{c.Canonical, c.Degenerate} {
		if text == "" {
			continue
		}
		if got := parse(t, text); !c.Lossy && !bytes.Equal(got.Data, fromHex(t, c.BSON)) {
			t.Errorf("%s: %s gives %X, want %s", c.Description, text, got.Data, c.BSON)
		}
	}
}

// checkWriting compares with the case's relaxed text, and with the driver's reading of ours.
func checkWriting(t *testing.T, c validCase) {
	want := relaxed(t, parse(t, c.Canonical))
	for _, encoded := range []string{c.BSON, c.DegenerateBSON} {
		if encoded == "" {
			continue
		}
		doc := fromHex(t, encoded)
		if err := document.Validate(doc); err != nil {
			t.Fatalf("%s: %v", c.Description, err)
		}
		if got := relaxed(t, document.Of(doc)); got != want {
			t.Errorf("%s: got %s, want %s", c.Description, got, want)
		}
	}
	if c.Relaxed != "" && (want != strings.ReplaceAll(c.Relaxed, " ", "") || want != relaxed(t, parse(t, c.Relaxed))) {
		t.Errorf("%s: got %s, want %s", c.Description, want, c.Relaxed)
	}
	var read bson.Raw
	if err := bson.UnmarshalExtJSON([]byte(want), false, &read); err != nil || relaxed(t, document.Of(read)) != want {
		t.Errorf("%s: the driver reads %s as %s, %v", c.Description, want, read, err)
	}
}

func checkDecimalForm(t *testing.T, c validCase) {
	v := document.Of(fromHex(t, c.BSON)).Field("d")
	if v.Type != bson.TypeDecimal128 {
		return
	}
	text := strings.Split(c.Canonical, `"`)[5]
	form, err := document.AppendForm(nil, v)
	if want, finite := new(big.Rat).SetString(text); finite {
		got, ok := new(big.Rat).SetString(string(form))
		if !ok || got.Cmp(want) != 0 || bytes.ContainsAny(form, "eE") {
			t.Errorf("%s: %s has the form %s, %v", c.Description, text, form, err)
		}
	} else if string(form) != strings.Replace(text, "Infinity", "INF", 1) {
		t.Errorf("%s: %s has the form %s, %v", c.Description, text, form, err)
	}
}

// checkDecodeError expects invalid UTF-8 to be found only when the value is used.
func checkDecodeError(t *testing.T, description string, doc []byte) {
	err := document.Validate(doc)
	if err == nil && strings.Contains(description, "UTF-8") {
		_, err = document.AppendJSON(nil, document.Of(doc))
	}
	if err == nil {
		t.Errorf("%s: %X is accepted", description, doc)
	}
}
