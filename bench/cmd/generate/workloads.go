package main

import (
	"fmt"

	"github.com/quadrille-rdf/quadrille/bench/dataset"
	"github.com/quadrille-rdf/quadrille/bench/gtfs"
	"github.com/quadrille-rdf/quadrille/bench/taxref"
)

// workload is data, with the texts of its mapping and queries by file name.
type workload struct {
	collections []dataset.Collection
	files       map[string]string
	triples     int
}

var workloads = map[string]func(settings) (workload, error){"taxref": generateTaxref, "gtfs": generateGTFS}

func generateTaxref(s settings) (workload, error) {
	if s.format != string(dataset.Lines) {
		return workload{}, fmt.Errorf("taxref has no mapping for format %q: use %s", s.format, dataset.Lines)
	}
	data, err := taxref.Generate(s.scale, s.seed)
	if err != nil {
		return workload{}, err
	}
	files := map[string]string{"mapping.ttl": taxref.Mapping()}
	for dir, vocabulary := range map[string]taxref.Vocabulary{"queries/": taxref.Own, "queries-published/": taxref.Published} {
		for _, query := range data.Queries(vocabulary) {
			files[dir+query.Name+".rq"] = fmt.Sprintf("# Rows: %d\n%s", query.Rows, query.Text)
		}
	}
	return workload{[]dataset.Collection{data.Collection()}, files, data.Triples(taxref.Own)}, nil
}

func generateGTFS(s settings) (workload, error) {
	data, err := gtfs.Generate(s.scale, s.seed)
	if err != nil {
		return workload{}, err
	}
	files := map[string]string{"mapping-" + s.format + ".ttl": gtfs.Mapping(dataset.Format(s.format))}
	for _, query := range gtfs.Queries() {
		files["queries/"+query.Name+".rq"] = query.Text
	}
	return workload{data.Collections(), files, data.Triples()}, nil
}
