package gtfs

import (
	_ "embed"
	"fmt"
	"slices"
	"strings"
	"text/template"

	"github.com/quadrille-rdf/quadrille/bench/dataset"
)

//go:embed mapping.ttl.tmpl
var mappingTemplate string

// dialect is how a mapping names its sources and their fields.
type dialect struct{ source, reference, root string }

var dialects = map[dataset.Format]dialect{
	dataset.Lines: {`xrr:logicalSource [ xrr:query "db.%s.find({})" ]`, "xrr:reference", "$."},
	dataset.CSV:   {`rml:logicalSource [ rml:source "%s.csv" ; rml:referenceFormulation ql:CSV ]`, "rml:reference", ""},
	dataset.JSON: {
		`rml:logicalSource [ rml:source "%s.json" ; rml:referenceFormulation ql:JSONPath ; rml:iterator "$[*]" ]`,
		"rml:reference", "",
	},
}

// Mapping returns the mapping of files in a format: RML for CSV and JSON, and xR2RML for Lines, which reads
// MongoDB too. All three give the same graph.
func Mapping(format dataset.Format) string { return mappingOf(format, resources) }

// TableMapping returns the part of Mapping that reads one table, which must refer to no other.
func TableMapping(format dataset.Format, table string) string {
	return mappingOf(format, slices.DeleteFunc(slices.Clone(resources), func(r resource) bool { return r.Table != table }))
}

func mappingOf(format dataset.Format, resources []resource) string {
	dialect := dialects[format]
	functions := template.FuncMap{
		"source":    func(table string) string { return fmt.Sprintf(dialect.source, table) },
		"reference": func() string { return dialect.reference },
		"path":      func(field string) string { return dialect.root + field },
		"paths":     func(text string) string { return strings.ReplaceAll(text, "{", "{"+dialect.root) },
	}
	var text strings.Builder
	if err := template.Must(template.New("mapping").Funcs(functions).Parse(mappingTemplate)).Execute(&text, resources); err != nil {
		panic(err)
	}
	return text.String()
}
