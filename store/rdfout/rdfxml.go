package rdfout

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/store/internal/text"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

const (
	propertyOpen   = "\n    <"
	xmlnsNamespace = "http://www.w3.org/2000/xmlns/"
)

// syntaxNames are the names in the RDF namespace that the grammar forbids as properties, or rewrites (li).
var syntaxNames = []string{
	"RDF", "ID", "about", "parseType", "resource", "nodeID", "datatype", "Description", "li",
	"aboutEach", "aboutEachPrefix", "bagID",
}

// NewRDFXML returns a sink of RDF/XML that uses these prefixes. It fails on what XML cannot say: a predicate that
// does not end in a name, and most control characters.
func NewRDFXML(out io.Writer, prefixes map[string]string) pipeline.Sink {
	names := xmlNames{rdf.RDF: "rdf"}
	header := `<?xml version="1.0" encoding="UTF-8"?>` + "\n" + `<rdf:RDF xmlns:rdf="` + rdf.RDF + `"`
	for _, prefix := range text.NewPrefixes(prefixes).ByName() {
		reserved := prefix.Name == "" || prefix.Name == "rdf" || strings.HasPrefix(strings.ToLower(prefix.Name), "xml") ||
			slices.Contains([]string{rdf.RDF, xmlnsNamespace, "http://www.w3.org/XML/1998/namespace"}, prefix.Namespace)
		if !reserved {
			names[prefix.Namespace] = prefix.Name
			header += fmt.Sprintf("\n    xmlns:%s=\"%s\"", prefix.Name, text.XML.String(prefix.Namespace))
		}
	}
	return newGrouped(out, syntax{
		Frame: text.Frame{Header: header + ">\n", Footer: "</rdf:RDF>\n"},
		styles: [4]text.Style{
			xmlNode("rdf:about").Between("  <rdf:Description", ">"), names.property, xmlObject, refuseGraphs("RDF/XML"),
		},
		afterSubject: "\n  </rdf:Description>\n", afterObject: closeProperty,
	})
}

func xmlNode(attribute string) text.Style {
	return func(shape *rdf.Shape) text.Spelling {
		if shape.Kind == rdf.Blank {
			return text.Enclose(` rdf:nodeID="`, shape, nil, `"`)
		}
		return text.Enclose(" "+attribute+`="`, shape, text.XML, `"`)
	}
}

// xmlObject ends a literal with "</", to which closeProperty adds the name.
func xmlObject(shape *rdf.Shape) text.Spelling {
	if shape.Kind != rdf.Literal {
		return xmlNode("rdf:resource").Between("", "/>")(shape)
	}
	return text.XMLLiteral("", shape, "rdf:datatype", "</")
}

func closeProperty(dst, predicate []byte) []byte {
	if dst[len(dst)-1] == '>' {
		return dst
	}
	name, _, _ := bytes.Cut(predicate[len(propertyOpen):], []byte(" "))
	return append(append(dst, name...), '>')
}

// xmlNames has the prefix of each namespace that the root declares.
type xmlNames map[string]string

func (n xmlNames) property(shape *rdf.Shape) text.Spelling {
	return text.Whole(shape, func(dst, iri []byte) []byte {
		namespace, name := splitName(iri)
		dst = append(dst, propertyOpen...)
		if prefix, declared := n[string(namespace)]; declared {
			return append(append(append(dst, prefix...), ':'), name...)
		}
		return append(text.XML(append(append(dst, name...), ` xmlns="`...), namespace), '"')
	}).Checked(shape, checkProperty)
}

// splitName cuts the longest XML name off the end of an IRI.
func splitName(iri []byte) (namespace, name []byte) {
	start := len(iri)
	for i := len(iri); i > 0; {
		r, size := utf8.DecodeLastRune(iri[:i])
		i -= size
		switch {
		case text.IsNameStart(r):
			// The namespace must be an IRI too, so it cannot end within a percent escape.
			if bytes.IndexByte(iri[max(0, i-2):i], '%') < 0 {
				start = i
			}
		case r != '-' && r != '.' && (r < '0' || r > '9'):
			return iri[:start], iri[start:]
		}
	}
	return iri[:start], iri[start:]
}

func checkProperty(iri []byte) error {
	switch namespace, name := splitName(iri); {
	case len(name) == 0:
		return fmt.Errorf("RDF/XML cannot write the predicate <%s>, which does not end in an XML name; any other format can", iri)
	case string(namespace) == xmlnsNamespace, string(namespace) == rdf.RDF && slices.Contains(syntaxNames, string(name)):
		return fmt.Errorf("RDF/XML cannot write the predicate <%s>, whose name it reserves; any other format can", iri)
	default:
		return nil
	}
}
