package rdfout

import (
	"fmt"
	"io"
	"strings"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/store/internal/text"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// NewTurtle returns a sink of Turtle that uses these prefixes.
func NewTurtle(out io.Writer, prefixes map[string]string) pipeline.Sink {
	return newGrouped(out, turtleSyntax(text.NewPrefixes(prefixes), refuseGraphs("Turtle")))
}

// NewTriG returns a sink of TriG that uses these prefixes.
func NewTriG(out io.Writer, prefixes map[string]string) pipeline.Sink {
	known := text.NewPrefixes(prefixes)
	return newGrouped(out, turtleSyntax(known, text.Style(known.Turtle).Between("", " {\n").IfBound()))
}

func turtleSyntax(prefixes text.Prefixes, graph text.Style) syntax {
	var header strings.Builder
	for _, prefix := range prefixes.ByName() {
		fmt.Fprintf(&header, "@prefix %s: <%s> .\n", prefix.Name, prefix.Namespace)
	}
	if len(prefixes) > 0 {
		header.WriteByte('\n')
	}
	var predicate text.Style = func(shape *rdf.Shape) text.Spelling {
		return text.Whole(shape, func(dst, iri []byte) []byte {
			if string(iri) == rdf.Type {
				return append(dst, 'a')
			}
			return prefixes.AppendIRI(dst, iri)
		})
	}
	return syntax{
		Frame:          text.Frame{Header: header.String(), Separator: "\n"},
		styles:         [4]text.Style{prefixes.Turtle, predicate.Between(" ", " "), prefixes.Turtle, graph},
		betweenObjects: " ,\n        ", betweenPredicates: " ;\n   ", afterSubject: " .\n", afterGraph: "}\n",
	}
}
