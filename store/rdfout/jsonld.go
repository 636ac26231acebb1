package rdfout

import (
	"io"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/store/internal/text"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// NewJSONLD returns a sink of expanded JSON-LD. It has no context, under which an IRI such as "urn:x" could be
// mistaken for a compact one.
func NewJSONLD(out io.Writer) pipeline.Sink {
	var identifier text.Style = jsonIdentifier
	return newGrouped(out, syntax{
		Frame: text.Frame{Header: "[\n", Separator: ",\n", Footer: "\n]\n"},
		styles: [4]text.Style{
			identifier.Between(`{"@id":`, ""), identifier.Between(",", ":["), jsonObject,
			identifier.Between(`{"@id":`, `,"@graph":[`+"\n").IfBound(),
		},
		betweenObjects: ",", betweenPredicates: "]", afterSubject: "]}", afterGraph: "\n]}",
	})
}

// jsonIdentifier needs no escapes, since IRIs and labels have no quote, backslash or control character.
func jsonIdentifier(shape *rdf.Shape) text.Spelling {
	if shape.Kind == rdf.Blank {
		return text.Enclose(`"_:`, shape, nil, `"`)
	}
	return text.Enclose(`"`, shape, nil, `"`)
}

func jsonObject(shape *rdf.Shape) text.Spelling {
	if shape.Kind != rdf.Literal {
		return text.Style(jsonIdentifier).Between(`{"@id":`, "}")(shape)
	}
	return text.Enclose(`{"@value":"`, shape, text.Quoted, text.Annotation(shape, `","@language":"`, `","@type":"`)+`"}`)
}
