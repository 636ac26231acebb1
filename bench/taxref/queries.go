package taxref

import (
	"fmt"
	"slices"
)

// Vocabulary holds what the two mappings differ in, as far as the queries and their answers depend on it.
type Vocabulary struct {
	// Namespaces.
	taxon, label, status string
	// Properties.
	hasRank, hasStatus, spatial, occurrence string
	place                                   func(territory string) string
	// unlabelled is a territory whose statuses get no label, since that triples map lacks its source and subject.
	unlabelled string
}

// Own is the vocabulary of Mapping.
var Own = Vocabulary{
	taxon:      "http://example.org/life/register/taxon/",
	label:      "http://example.org/life/register/name/",
	status:     "http://example.org/life/occurrence-status#",
	hasRank:    "http://example.org/life/terms#taxonomicRank",
	hasStatus:  "http://example.org/life/terms#territorialStatus",
	spatial:    "http://purl.org/dc/terms/spatial",
	occurrence: "http://example.org/life/terms#occurrence",
	place:      func(territory string) string { return "http://example.org/life/territory/" + territory },
}

// Published is the vocabulary of the mapping that the paper ran.
var Published = Vocabulary{
	taxon:      "http://inpn.mnhn.fr/taxref/9.0/taxon/",
	label:      "http://inpn.mnhn.fr/taxref/label/",
	status:     "http://inpn.mnhn.fr/taxref/bioGeoStatus#",
	hasRank:    "http://purl.obolibrary.org/obo/ncbitaxon#has_rank",
	hasStatus:  "http://inpn.mnhn.fr/taxref/properties/bioGeoStatusIn",
	spatial:    "http://purl.org/dc/elements/1.1/spatial",
	occurrence: "http://rs.tdwg.org/dwc/terms/occurrenceStatus",
	place: func(territory string) string {
		ids := map[string]string{"spm": "3424932", "gua": "3579143", "nc": "2139685", "fr": "3017382"}
		return "http://sws.geonames.org/" + ids[territory] + "/"
	},
	unlabelled: "pf",
}

// Query is a SELECT query, with what the generator knows of its answer.
type Query struct {
	Name, Text string
	Rows       int
	// Total is the sum of the last column, for a query that counts. It is 0 for the others.
	Total int
	// Keyed is, for a lookup by IRI, the number of documents that an index has under that IRI's code.
	// Those of a taxon's synonyms include the taxon's own. It is 0 for the other queries.
	Keyed int
}

const prefixes = `PREFIX skos: <http://www.w3.org/2004/02/skos/core#>
PREFIX skosxl: <http://www.w3.org/2008/05/skos-xl#>
`

func text(format string, arguments ...any) string {
	return prefixes + fmt.Sprintf(format, arguments...) + "\n"
}

// Queries returns the paper's queries Q0 to Q8, then three analytical ones.
func (d *Data) Queries(v Vocabulary) []Query {
	queries := []Query{
		{Name: "Q0", Rows: 1, Keyed: 1, Text: text("SELECT * { ?t skosxl:prefLabel <%s%d> }", v.label, codeLookedUp)},
		{Name: "Q1", Rows: manySynonyms, Keyed: manySynonyms + 1, Text: text("SELECT * { <%s%d> skosxl:altLabel ?a }", v.taxon, codeManySynonyms)},
	}
	for i, territory := range []string{"spm", "gua", "nc", "fr"} {
		statuses, _ := d.statusesIn(territory)
		queries = append(queries, Query{
			Name: fmt.Sprint("Q", i+2), Rows: statuses, Text: text("SELECT * { ?s <%s> <%s> }", v.spatial, v.place(territory)),
		})
	}
	_, present := d.statusesIn("spm")
	return append(queries,
		Query{Name: "Q6", Rows: d.taxa, Text: text("SELECT * { ?t a skos:Concept }")},
		Query{Name: "Q7", Rows: present, Text: text(`SELECT * {
  ?t <%s> ?s .
  ?s <%s> <%s> ;
     <%s> <%sP> .
}`, v.hasStatus, v.spatial, v.place("spm"), v.occurrence, v.status)},
		Query{Name: "Q8", Rows: 2, Text: text(`SELECT * {
  ?t skosxl:prefLabel <%s%d> ; skosxl:altLabel ?a, ?b .
  FILTER (?a != ?b)
}`, v.label, codeTwoSynonyms)},
		d.byRankAndTerritory(v), d.topParents(),
		Query{Name: "descendants", Rows: 1, Total: d.taxa - 1, Text: text(
			"SELECT (COUNT(*) AS ?taxa) { ?t skos:broader+ <%s%d> }", v.taxon, d.names[0].code)},
	)
}

func (d *Data) statusesIn(field string) (all, present int) {
	t := slices.IndexFunc(territories[:], func(t territory) bool { return t.field == field })
	for _, name := range d.names {
		all += count(name.statuses[t] != 0)
		present += count(name.statuses[t] == 'P')
	}
	return all, present
}

func count(holds bool) int {
	if holds {
		return 1
	}
	return 0
}

func (d *Data) byRankAndTerritory(v Vocabulary) Query {
	groups, total := map[[2]int]bool{}, 0
	for _, name := range d.names {
		for t, status := range name.statuses {
			if status != 0 {
				groups[[2]int{int(name.rank), t}] = true
				total++
			}
		}
	}
	return Query{Name: "ranks", Rows: len(groups), Total: total, Text: text(`SELECT ?rank ?territory (COUNT(*) AS ?statuses) {
  ?t <%s> ?rank ; <%s> ?s .
  ?s <%s> ?territory .
}
GROUP BY ?rank ?territory`, v.hasRank, v.hasStatus, v.spatial)}
}

func (d *Data) topParents() Query {
	synonyms := make([]int, d.taxa)
	for _, child := range d.names[1:d.taxa] {
		synonyms[child.parent] += int(child.synonyms)
	}
	slices.Sort(synonyms)
	query := Query{Name: "parents", Text: text(`SELECT ?parent (COUNT(?name) AS ?synonyms) {
  ?t skos:broader ?parent ; skosxl:altLabel ?name .
}
GROUP BY ?parent ORDER BY DESC(?synonyms) ?parent LIMIT 10`)}
	for _, n := range synonyms[d.taxa-10:] {
		query.Rows += count(n > 0)
		query.Total += n
	}
	return query
}

// Triples returns the size of the graph under a mapping.
func (d *Data) Triples(v Vocabulary) int {
	const (
		perName   = 5 // its label's type, text and authority, and the links between label and taxon
		perTaxon  = 4 // type, scheme, note and rank
		perStatus = 5
	)
	triples := perName*len(d.names) + perTaxon*d.taxa
	for i, name := range d.names {
		triples += count(name.vernacular) + count(name.parent >= 0)
		if i < d.taxa {
			triples += len(habitats[name.habitat-1].environments)
		}
		for t, status := range name.statuses {
			if status != 0 {
				triples += perStatus - count(territories[t].field == v.unlabelled)
			}
		}
	}
	return triples
}
