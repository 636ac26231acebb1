// Package results reads and writes the results of SELECT and ASK queries in the W3C's formats.
//
// It is not a supported API; use package jobs.
package results

import (
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"golang.org/x/net/html/charset"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

const xmlNamespace = "http://www.w3.org/2005/sparql-results#"

// Table is a whole result. Its terms are as the document gave them: IRIs and labels are not checked.
type Table struct {
	Vars []string
	// Rows have a term for each of Vars, the zero Term where it is unbound.
	Rows [][]rdf.Term
	// Boolean is set for the result of an ASK.
	Boolean *bool
}

// writtenTerm is a term in either format.
type writtenTerm struct {
	XMLName  xml.Name `json:"-"`
	Type     string   `json:"type" xml:"-"`
	Value    *string  `json:"value" xml:"-"`
	Text     string   `json:"-" xml:",chardata"`
	Datatype string   `json:"datatype" xml:"datatype,attr"`
	Language string   `json:"xml:lang" xml:"lang,attr"`
}

func (w writtenTerm) term(kind, value string) (rdf.Term, error) {
	switch kind {
	case "uri":
		return rdf.NewIRI(strings.TrimSpace(value)), nil
	case "bnode":
		return rdf.NewBlank(value), nil
	case "literal", "typed-literal": // The second is from a draft that servers still follow.
		if w.Language != "" {
			return rdf.NewTagged(value, w.Language), nil
		}
		if w.Datatype != "" {
			return rdf.NewLiteral(value, w.Datatype), nil
		}
		return rdf.NewString(value), nil
	default:
		return rdf.Term{}, fmt.Errorf("unknown kind of term %q", kind)
	}
}

func (t *Table) addRow() { t.Rows = append(t.Rows, make([]rdf.Term, len(t.Vars))) }

// bind sets a variable in the last row.
func (t *Table) bind(variable string, written writtenTerm, kind, value string) (err error) {
	index := slices.Index(t.Vars, variable)
	if index < 0 {
		return fmt.Errorf("row %d binds ?%s, which the head does not list", len(t.Rows), variable)
	}
	if t.Rows[len(t.Rows)-1][index], err = written.term(kind, value); err != nil {
		return fmt.Errorf("row %d, ?%s: %w", len(t.Rows), variable, err)
	}
	return nil
}

var errNoAnswer = errors.New("the document has neither results nor a boolean")

// ReadJSON reads the SPARQL 1.1 Query Results JSON Format.
func ReadJSON(r io.Reader) (*Table, error) {
	table, err := readJSON(r)
	if err != nil {
		return nil, fmt.Errorf("reading JSON results: %w", err)
	}
	return table, nil
}

func readJSON(r io.Reader) (*Table, error) {
	var document struct {
		Head    struct{ Vars []string }
		Boolean *bool
		Results *struct{ Bindings []map[string]writtenTerm }
	}
	if err := json.NewDecoder(r).Decode(&document); err != nil {
		return nil, err
	}
	table := &Table{Vars: document.Head.Vars, Boolean: document.Boolean}
	if document.Boolean != nil {
		return table, nil
	}
	if document.Results == nil {
		return nil, errNoAnswer
	}
	for _, bindings := range document.Results.Bindings {
		table.addRow()
		for variable, written := range bindings {
			if written.Value == nil {
				return nil, fmt.Errorf("row %d, ?%s: the term has no value", len(table.Rows), variable)
			}
			if err := table.bind(variable, written, written.Type, *written.Value); err != nil {
				return nil, err
			}
		}
	}
	return table, nil
}

// ReadXML reads the SPARQL Query Results XML Format.
func ReadXML(r io.Reader) (*Table, error) {
	table, err := readXML(r)
	if err != nil {
		return nil, fmt.Errorf("reading XML results: %w", err)
	}
	return table, nil
}

type xmlBinding struct {
	Name string      `xml:"name,attr"`
	Term writtenTerm `xml:",any"`
}

func readXML(r io.Reader) (*Table, error) {
	var document struct {
		XMLName   xml.Name `xml:"sparql"`
		Variables []struct {
			Name string `xml:"name,attr"`
		} `xml:"head>variable"`
		Boolean *bool `xml:"boolean"`
		Results *struct {
			Rows []struct {
				Bindings []xmlBinding `xml:"binding"`
			} `xml:"result"`
		} `xml:"results"`
	}
	decoder := xml.NewDecoder(r)
	decoder.CharsetReader = charset.NewReaderLabel
	if err := decoder.Decode(&document); err != nil {
		return nil, err
	}
	table := &Table{Boolean: document.Boolean}
	for _, variable := range document.Variables {
		table.Vars = append(table.Vars, variable.Name)
	}
	if document.Boolean != nil {
		return table, nil
	}
	if document.Results == nil {
		return nil, errNoAnswer
	}
	for _, row := range document.Results.Rows {
		table.addRow()
		for _, binding := range row.Bindings {
			kind := binding.Term.XMLName.Local
			if kind == "unbound" { // From a draft of the format.
				continue
			}
			if err := table.bind(binding.Name, binding.Term, kind, binding.Term.Text); err != nil {
				return nil, err
			}
		}
	}
	return table, nil
}
