package results

import (
	"bytes"
	"fmt"
	"io"
	"strings"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/store/internal/text"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// Head describes a result before its rows are known.
type Head struct {
	// Ask is true for the result of an ASK, which is one row or none.
	Ask bool
	// Variables are names without "?".
	Variables []string
	// Datatypes has, for each variable, the one datatype that the plan proves, or "".
	Datatypes []string
	// Prefixes shorten the IRIs of a table.
	Prefixes map[string]string
}

// NewTSV returns a sink of https://www.w3.org/TR/sparql11-results-csv-tsv/#tsv.
func NewTSV(out io.Writer, head Head) pipeline.Sink {
	return newSeparated(out, head, text.Prefixes{}.Turtle, "?", "\t", "\n")
}

// NewCSV returns a sink of https://www.w3.org/TR/sparql11-results-csv-tsv/#csv.
func NewCSV(out io.Writer, head Head) pipeline.Sink {
	return newSeparated(out, head, text.Style(csvCell).IfBound(), "", ",", "\r\n")
}

func newSeparated(out io.Writer, head Head, style text.Style, sigil, separator, lineEnd string) pipeline.Sink {
	if head.Ask {
		return newTextAnswer(out, "%t"+lineEnd)
	}
	format, before := text.RowFormat{RowClose: lineEnd}, ""
	for _, variable := range head.Variables {
		format.Header += before + sigil + variable
		format.Cells = append(format.Cells, style.Between(before, ""))
		before = separator
	}
	format.Header += lineEnd
	return text.NewRows(out, format)
}

var doubleQuotes = text.Replacing(map[byte]string{'"': `""`})

func csvCell(shape *rdf.Shape) text.Spelling {
	if shape.Kind == rdf.Blank {
		return text.NTriples(shape)
	}
	return text.Whole(shape, func(dst, value []byte) []byte {
		// The quotes of an empty string tell it from an unbound variable.
		if len(value) > 0 && !bytes.ContainsAny(value, "\",\r\n") {
			return append(dst, value...)
		}
		return append(doubleQuotes(append(dst, '"'), value), '"')
	})
}

// termTypes are the words of the JSON and XML formats.
var termTypes = [...]string{rdf.IRI: "uri", rdf.Blank: "bnode", rdf.Literal: "literal"}

// NewJSON returns a sink of https://www.w3.org/TR/sparql11-results-json/.
func NewJSON(out io.Writer, head Head) pipeline.Sink {
	if head.Ask {
		return newTextAnswer(out, `{"head":{},"boolean":%t}`+"\n")
	}
	format := text.RowFormat{RowOpen: "{", RowClose: "}", TrimComma: true}
	var names []string
	for _, variable := range head.Variables {
		name := `"` + text.Quoted.String(variable) + `"`
		names = append(names, name)
		format.Cells = append(format.Cells, text.Style(jsonTerm).Between(name+":", ",").IfBound())
	}
	format.Frame = text.Frame{
		Header:    `{"head":{"vars":[` + strings.Join(names, ",") + `]},"results":{"bindings":[` + "\n",
		Separator: ",\n", Footer: "\n]}}\n",
	}
	return text.NewRows(out, format)
}

func jsonTerm(shape *rdf.Shape) text.Spelling {
	open := `{"type":"` + termTypes[shape.Kind] + `","value":"`
	if shape.Kind != rdf.Literal {
		return text.Enclose(open, shape, nil, `"}`)
	}
	return text.Enclose(open, shape, text.Quoted, text.Annotation(shape, `","xml:lang":"`, `","datatype":"`)+`"}`)
}

// NewXML returns a sink of https://www.w3.org/TR/rdf-sparql-XMLres/. It fails on most control characters, which
// XML cannot hold.
func NewXML(out io.Writer, head Head) pipeline.Sink {
	const start = `<?xml version="1.0" encoding="UTF-8"?>` + "\n" + `<sparql xmlns="` + xmlNamespace + `">` + "\n"
	if head.Ask {
		return newTextAnswer(out, start+"<head/>\n<boolean>%t</boolean>\n</sparql>\n")
	}
	format := text.RowFormat{RowOpen: "<result>", RowClose: "</result>\n"}
	variables := ""
	for _, variable := range head.Variables {
		name := fmt.Sprintf(`name="%s"`, text.XML.String(variable))
		variables += "<variable " + name + "/>"
		format.Cells = append(format.Cells, text.Style(xmlTerm).Between("<binding "+name+">", "</binding>").IfBound())
	}
	format.Frame = text.Frame{Header: start + "<head>" + variables + "</head>\n<results>\n", Footer: "</results>\n</sparql>\n"}
	return text.NewRows(out, format)
}

func xmlTerm(shape *rdf.Shape) text.Spelling {
	if shape.Kind == rdf.Literal {
		return text.XMLLiteral("<literal", shape, "datatype", "</literal>")
	}
	return text.Enclose("<"+termTypes[shape.Kind]+">", shape, text.XML, "</"+termTypes[shape.Kind]+">")
}
