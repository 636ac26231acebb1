package mapping

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/jsonpath"
	"github.com/quadrille-rdf/quadrille/translate/mongoql"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/syntax"
	"github.com/quadrille-rdf/quadrille/translate/turtle"
)

// Input is a mapping file, as UTF-8 Turtle.
type Input struct{ Name, Text string }

// Options are the settings that a mapping does not hold.
type Options struct {
	// Base is put before relative IRIs, in place of the file's @base. A triples map's rml:baseIRI wins over both.
	Base string
	// NoIRIEncoding puts values into IRI templates as they are.
	NoIRIEncoding bool
	// Trim removes the white space around the values in literals.
	Trim bool
}

// Fault is something wrong in a mapping. A warning does not stop it from running.
type Fault struct {
	Place
	// Message starts with the triples map, if the fault lies in one.
	Message string
	Warning bool
	// Syntax is set if the file is not Turtle.
	Syntax *syntax.Error
}

// Error returns the place and the message.
func (f Fault) Error() string {
	if f.Syntax != nil {
		return f.Syntax.Error()
	}
	message := f.Message
	if f.Warning {
		message = "warning: " + message
	}
	if f.Place == (Place{}) {
		return message
	}
	return fmt.Sprintf("%s: %s", f.Place, message)
}

// A loader goes on after a fault, so as to report them all. What it builds may then have holes, and is dropped.
type loader struct {
	options Options
	faults  []Fault
	// reported keeps a node that many triples maps share from giving its fault many times.
	reported map[Fault]bool
	// faulty holds the names of the triples maps that have a fault other than a warning.
	faulty map[string]bool
	scopes map[*node]*scope
	files  map[string]*File
	// databases becomes Mapping.Databases.
	databases map[string]string
	paths     func(string) (*jsonpath.Path, error)
	queries   func(string) (*mongoql.Query, error)
}

// Load reads the files as one mapping. It returns every fault, in the order of files and lines.
// The mapping is nil if any of them is not a warning.
func Load(files []Input, options Options) (*Mapping, []Fault) {
	l := &loader{
		options: options, reported: map[Fault]bool{}, faulty: map[string]bool{}, scopes: map[*node]*scope{},
		files: map[string]*File{}, databases: map[string]string{},
		paths: memoized(jsonpath.ParseLenient), queries: memoized(mongoql.Parse),
	}
	if options.Base != "" && !rdf.ValidIRI(options.Base) {
		l.report("", Fault{Message: fmt.Sprintf("the base %q is not a valid absolute IRI", options.Base)})
	}
	result := &Mapping{Prefixes: map[string]string{}, Databases: l.databases}
	if documents, ok := l.parse(files, result.Prefixes); ok {
		result.TriplesMaps = l.triplesMaps(newGraph(documents))
	}
	if len(result.TriplesMaps) == 0 && len(l.faulty) == 0 {
		fault := Fault{Message: "the mapping has no triples map"}
		if len(files) > 0 {
			fault.Place = Place{File: files[0].Name, Line: 1}
		}
		l.report("", fault)
	}
	slices.SortStableFunc(l.faults, func(a, b Fault) int {
		return cmp.Or(strings.Compare(a.File, b.File), a.Line-b.Line)
	})
	if len(l.faulty) > 0 {
		return nil, l.faults
	}
	return result, l.faults
}

// parse also gathers the prefixes, of which the first file to declare one decides.
func (l *loader) parse(files []Input, prefixes map[string]string) (documents []*mappingFile, ok bool) {
	ok = true
	for i, file := range files {
		if slices.ContainsFunc(files[:i], func(earlier Input) bool { return earlier.Text == file.Text }) {
			continue
		}
		parsed, err := turtle.Parse(file.Text, turtle.Options{File: file.Name})
		if err != nil {
			fault := Fault{Place: Place{File: file.Name}, Message: err.Error()}
			if errors.As(err, &fault.Syntax) {
				fault.Line, fault.Message = fault.Syntax.Line, fault.Syntax.Message
			}
			l.report("", fault)
			ok = false
			continue
		}
		documents = append(documents, &mappingFile{name: file.Name, Document: parsed})
		for prefix, iri := range parsed.Prefixes {
			if prefixes[prefix] == "" && rdf.ValidIRI(iri) {
				prefixes[prefix] = iri
			}
		}
	}
	return documents, ok
}

func (l *loader) report(triplesMap string, fault Fault) {
	if !fault.Warning {
		l.faulty[triplesMap] = true
	}
	if l.reported[fault] {
		return
	}
	l.reported[fault] = true
	if triplesMap != "" {
		fault.Message = "triples map " + triplesMap + ": " + fault.Message
	}
	l.faults = append(l.faults, fault)
}

func memoized[T any](parse func(string) (T, error)) func(string) (T, error) {
	type outcome struct {
		value T
		err   error
	}
	outcomes := map[string]outcome{}
	return func(text string) (T, error) {
		known, found := outcomes[text]
		if !found {
			known.value, known.err = parse(text)
			outcomes[text] = known
		}
		return known.value, known.err
	}
}
