package output

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/pipeline/records"
	"github.com/quadrille-rdf/quadrille/store/arrowipc"
	"github.com/quadrille-rdf/quadrille/store/parquet"
	"github.com/quadrille-rdf/quadrille/store/rdfout"
	"github.com/quadrille-rdf/quadrille/store/results"
)

// format writes graphs, results, or with typed both.
type format struct {
	name string
	// extensions start with the usual one.
	extensions []string
	// triplesOnly is true if the format has no named graphs.
	triplesOnly bool
	graph       func(out io.Writer, prefixes map[string]string) pipeline.Sink
	results     func(out io.Writer, head results.Head) pipeline.Sink
	// typed is told whether the output is read from start to end, and not as a file.
	typed func(out io.Writer, layout *records.Layout, stream bool) (pipeline.Sink, error)
}

func unprefixed(open func(io.Writer) pipeline.Sink) func(io.Writer, map[string]string) pipeline.Sink {
	return func(out io.Writer, _ map[string]string) pipeline.Sink { return open(out) }
}

// streamExtension asks for Arrow's streaming format in a file.
const streamExtension = ".arrows"

// formats has the default for graphs and the default for results before the others of their kind.
var formats = []*format{
	{name: "nq", extensions: []string{".nq", ".nquads"}, graph: unprefixed(rdfout.NewNQuads)},
	{name: "nt", extensions: []string{".nt", ".ntriples"}, graph: unprefixed(rdfout.NewNTriples), triplesOnly: true},
	{name: "ttl", extensions: []string{".ttl", ".turtle", ".n3"}, graph: rdfout.NewTurtle, triplesOnly: true},
	{name: "trig", extensions: []string{".trig"}, graph: rdfout.NewTriG},
	{name: "jsonld", extensions: []string{".jsonld", ".json"}, graph: unprefixed(rdfout.NewJSONLD)},
	{name: "rdfxml", extensions: []string{".rdf", ".rdfxml", ".owl", ".xml"}, graph: rdfout.NewRDFXML, triplesOnly: true},
	{name: "tsv", extensions: []string{".tsv"}, results: results.NewTSV},
	{name: "csv", extensions: []string{".csv"}, results: results.NewCSV},
	{name: "json", extensions: []string{".json", ".srj"}, results: results.NewJSON},
	{name: "xml", extensions: []string{".xml", ".srx"}, results: results.NewXML},
	{name: "table", extensions: []string{".table"}, results: results.NewTable},
	{name: "parquet", extensions: []string{".parquet"}, typed: newParquet},
	{name: "arrow", extensions: []string{".arrow", streamExtension, ".feather", ".ipc"}, typed: newArrow},
}

func newParquet(out io.Writer, layout *records.Layout, _ bool) (pipeline.Sink, error) {
	return parquet.New(out, layout), nil
}

func newArrow(out io.Writer, layout *records.Layout, stream bool) (pipeline.Sink, error) {
	if stream {
		return arrowipc.NewStream(out, layout), nil
	}
	return arrowipc.NewFile(out, layout)
}

func (f *format) open(out io.Writer, content Content, stream bool) (pipeline.Sink, error) {
	switch {
	case f.typed != nil && content.Graph:
		return f.typed(out, records.Graph(), stream)
	case f.typed != nil:
		return results.NewTyped(content.Head, func(layout *records.Layout) (pipeline.Sink, error) {
			return f.typed(out, layout, stream)
		}), nil
	case content.Graph:
		return content.Models.open(f, out, func() pipeline.Sink { return f.graph(out, content.Prefixes) }), nil
	default:
		return content.Models.open(f, out, func() pipeline.Sink { return f.results(out, content.Head) }), nil
	}
}

// suitable returns the formats for this kind of content.
func suitable(content Content) []*format {
	if content.Graph {
		return graphFormats
	}
	return resultFormats
}

var (
	graphFormats  = slices.DeleteFunc(slices.Clone(formats), func(f *format) bool { return f.results != nil })
	resultFormats = slices.DeleteFunc(slices.Clone(formats), func(f *format) bool { return f.graph != nil })
)

func names(formats []*format) string {
	var list []string
	for _, f := range formats {
		list = append(list, f.name)
	}
	return strings.Join(list[:len(list)-1], ", ") + " or " + list[len(list)-1]
}

func byName(formats []*format, name string) *format {
	return find(formats, func(f *format) bool { return f.name == strings.ToLower(name) })
}

func byExtension(formats []*format, extension string) *format {
	return find(formats, func(f *format) bool { return slices.Contains(f.extensions, strings.ToLower(extension)) })
}

func find(formats []*format, wanted func(*format) bool) *format {
	if i := slices.IndexFunc(formats, wanted); i >= 0 {
		return formats[i]
	}
	return nil
}

// splitName cuts "graph.nt.gz" into "graph", ".nt" and ".gz".
func splitName(path string) (stem, extension, compression string) {
	compression = filepath.Ext(path)
	if _, known := compressors[strings.ToLower(compression)]; !known {
		compression = ""
	}
	stem = strings.TrimSuffix(path, compression)
	extension = filepath.Ext(stem)
	return strings.TrimSuffix(stem, extension), extension, compression
}

// chooseFormat picks the format that is named, else the extension's, else a fallback, else the default.
func chooseFormat(spec Spec, extension string, content Content) (*format, error) {
	candidates := suitable(content)
	for _, name := range append([]string{spec.Format}, spec.Fallbacks...) {
		if name != "" && byName(formats, name) == nil {
			return nil, fmt.Errorf("unknown format %q; %s is written as %s", name, content.noun(), names(candidates))
		}
	}
	asked := spec.Fallbacks
	if spec.Format != "" {
		asked = []string{spec.Format}
	} else if implied := cmp.Or(byExtension(candidates, extension), byExtension(formats, extension)); implied != nil {
		asked = []string{implied.name}
	}
	for _, name := range asked {
		if chosen := byName(candidates, name); chosen != nil {
			return chosen, chosen.check(content)
		}
	}
	switch {
	case len(asked) > 0:
		return nil, fmt.Errorf("%s cannot be written as %s; use %s", content.noun(), asked[0], names(candidates))
	case extension != "" && !strings.EqualFold(extension, ".txt"):
		return nil, fmt.Errorf("the extension %s names no format; choose %s with --format", extension, names(candidates))
	default:
		return candidates[0], nil
	}
}

func (f *format) check(content Content) error {
	if content.NamedGraphs && f.triplesOnly {
		others := slices.DeleteFunc(slices.Clone(graphFormats), func(f *format) bool { return f.triplesOnly })
		return fmt.Errorf("the mapping has named graphs, which %s cannot hold; use %s", f.name, names(others))
	}
	if f.name == "parquet" && !content.Graph && !content.Ask && len(content.Variables) == 0 {
		return errors.New("a Parquet file needs a column, and the query selects no variable")
	}
	return nil
}
