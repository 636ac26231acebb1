package taxref

import (
	_ "embed"
	"fmt"
	"strconv"
	"strings"
	"text/template"
)

//go:embed mapping.ttl.tmpl
var mappingTemplate string

const (
	isTaxon   = "$where: 'this.codeTaxon == this.codeReference'"
	isSynonym = "$where: 'this.codeTaxon != this.codeReference'"
)

// Mapping returns an xR2RML mapping in the vocabulary Own. It has the shape of the published one: 151 triples
// maps with $where filters.
func Mapping() string {
	var parts mappingParts
	parts.addNames()
	parts.addRanks()
	parts.addHabitats()
	parts.addStatuses()
	var text strings.Builder
	if err := template.Must(template.New("mapping").Parse(mappingTemplate)).Execute(&text, parts); err != nil {
		panic(err)
	}
	return text.String()
}

type mappingParts struct {
	Sources []logicalSource
	Rules   []rule
}

type logicalSource struct{ Name, Filter string }

type rule struct{ Source, Subject, Predicate, Object string }

func (p *mappingParts) source(name, filter string) string {
	p.Sources = append(p.Sources, logicalSource{name, filter})
	return name
}

func (p *mappingParts) add(source, subject, predicate, object string) {
	p.Rules = append(p.Rules, rule{source, subject, predicate, object})
}

func iri(namespace, field string) string {
	return `rr:template "` + namespace + "{$." + field + `}"`
}

func reference(field string) string { return `xrr:reference "$.` + field + `"` }

func constant(term string) string { return "rr:constant " + term }

var (
	taxonMap = iri(Own.taxon, "codeTaxon")
	labelMap = iri(Own.label, "codeTaxon")
)

func (p *mappingParts) addNames() {
	taxa, synonyms := p.source("taxa", isTaxon), p.source("synonyms", isSynonym)
	accepted := iri(Own.taxon, "codeReference")
	p.add(taxa, taxonMap, "rdf:type", constant("skos:Concept"))
	p.add(taxa, taxonMap, "skos:inScheme", constant("life:Register"))
	p.add(taxa, taxonMap, "skos:broader", iri(Own.taxon, "codeParent"))
	p.add(taxa, taxonMap, "skos:note", reference("libelleNom"))
	p.add(taxa, taxonMap, "skosxl:prefLabel", labelMap)
	p.add(taxa, labelMap, "life:acceptedNameOf", taxonMap)
	p.add(synonyms, accepted, "skosxl:altLabel", labelMap)
	p.add(synonyms, labelMap, "life:synonymOf", accepted)
	for _, source := range []string{taxa, synonyms} {
		p.add(source, labelMap, "rdf:type", constant("skosxl:Label"))
		p.add(source, labelMap, "skosxl:literalForm", reference("libelleNom"))
		p.add(source, labelMap, "life:authority", reference("libelleAuteur"))
		p.add(source, labelMap, "life:commonName", reference("nomVernaculaire")+` ; rr:language "fr"`)
	}
}

func (p *mappingParts) addRanks() {
	for _, rank := range ranks {
		source := p.source("rank"+rank.code, fmt.Sprintf("%s, rang: '%s'", isTaxon, rank.code))
		p.add(source, taxonMap, "<"+Own.hasRank+">", constant("life:rank-"+rank.code))
	}
}

func (p *mappingParts) addHabitats() {
	for i, habitat := range habitats {
		code := strconv.Itoa(i + 1)
		source := p.source("habitat"+code, fmt.Sprintf("%s, habitat: '%s'", isTaxon, code))
		for _, environment := range habitat.environments {
			p.add(source, taxonMap, "life:habitat", constant("life:"+environment))
		}
	}
}

func (p *mappingParts) addStatuses() {
	for _, territory := range territories {
		field := territory.field
		// The repeated key is deliberate: real mappings have it, and the last one counts.
		source := p.source("in-"+field, fmt.Sprintf("%s, %s: {$ne: ''}, %[2]s: {$ne: null}", isTaxon, field))
		status := `rr:template "{$.codeTaxon}_` + field + `" ; rr:termType rr:BlankNode`
		p.add(source, taxonMap, "<"+Own.hasStatus+">", status)
		p.add(source, status, "<"+Own.occurrence+">", iri(Own.status, field))
		p.add(source, status, "<"+Own.spatial+">", constant("<"+Own.place(field)+">"))
		p.add(source, status, "life:territoryCode", constant(strconv.Quote(strings.ToUpper(field))))
		p.add(source, status, "rdfs:label", constant(strconv.Quote("Status in territory "+field)))
	}
}
