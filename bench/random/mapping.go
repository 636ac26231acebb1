package random

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
)

// Namespace is that of the IRIs in mappings, where it has the prefix "ex", and their base.
const Namespace = "http://ex.org/"

// Prologue starts every mapping.
const Prologue = `@base <` + Namespace + `> .
@prefix ex: <` + Namespace + `> .
@prefix rr: <http://www.w3.org/ns/r2rml#> .
@prefix xrr: <http://i3s.unice.fr/xr2rml#> .
@prefix rml: <http://semweb.mmlab.be/ns/rml#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
`

var (
	filters = []string{
		`{kind: 'p'}`, `{kind: 'q'}`, `{kind: {$in: ['p', 'q']}}`, `{kind: {$ne: 'p'}}`, `{kind: 'p', y: 1}`, `{n: {$gt: 1}}`, `{n: {$gte: 2, $lt: 8}}`,
		`{t: {$lt: 'b'}}`, `{t: /^a/i}`, `{x: {$exists: true}}`, `{x: null}`, `{tags: 'a'}`, `{'items.y': 1}`, `{rs: {$size: 2}}`,
		`{$or: [{kind: 'q'}, {y: 'a'}]}`, `{items: {$elemMatch: {y: {$ne: 1}}}}`, `{$expr: {$eq: ['$y', '$sub.y']}}`,
		`{$where: 'this.y == this.slot'}`, `{$where: 'this.y != this.sub_y', kind: 'p'}`, `{$where: 'this.kind.length + this.kind == "1q"'}`,
	}
	derivedFinds = []string{`find({}, {x: 0, rs: 0})`, `find({kind: 'p'}, {k: 1, y: 1, r: 1, tags: 1, items: 1})`, `find({}).sort({_id: -1}).skip(1).limit(5)`}

	singlePaths = []string{"$.x", "$.y", "$.y", "$.n", "$.n", "$.t", "$.t", "$.d", "$.r", "$.sub.y", "$.sub.n", "$.tags[0]", "$.tags[-1]", "$.tags", "$.items[0].t"}
	// oddPaths name fields that MongoDB's dotted paths would take for something else.
	oddPaths  = []string{"$['sub.y']", "$['0']", "$.sub['0']", "$.items['0']", "$.sub[0]", "$.items.y"}
	manyPaths = []string{
		"$.tags[*]", "$.tags.*", "$.rs[*]", "$.items[*].y", "$.items[*].n", "$.tags[0:2]", "$.tags[*][*]", "$['x','y']", "$.items[?(@.n > 1)].t",
		"$.items[*].rs[*]", "$..y", "$.tags[0,2]",
	}
	embeddedPaths = []string{"Column(text)/CSV(1)", "JSONPath($.text)/JSONPath($.x)", "Column(text)/JSONPath($.tags[*])", "Column(text)/XPath(//x)"}
)

type mappingGenerator struct {
	dice
	collections []Collection
	// spaces are the paths of the subjects' IRIs, which objects refer to. Two collections may share one.
	spaces []string
	// pairs are the predicate-object maps so far.
	pairs []string
	// simple mappings have only what most real ones have, which leaves the optimizer the most to do.
	simple bool
	// graphs is how many in a hundred predicate-object maps have a graph map.
	graphs, maps, predicates int
	// iterates is true while the current triples map has an iterator.
	iterates bool
}

// Mapping returns an xR2RML mapping of the collections, with a statement on each line.
func Mapping(r *rand.Rand, collections []Collection) string {
	g := &mappingGenerator{dice: dice{r}, collections: collections}
	g.simple, g.graphs = g.chance(40), oneOf(r, []int{0, 0, 0, 20, 60})
	g.maps, g.predicates = g.between(1, 4), oneOf(r, []int{3, 6, 40, 40})
	subjects := make([]string, len(collections))
	for i, c := range collections {
		g.spaces = append(g.spaces, g.pick(c.Name, c.Name, "t"))
		subjects[i] = iriTemplate(g.spaces[i] + g.pick("/{$._id}", "/{$._id}", "/{$.k}"))
	}
	text := Prologue
	for number := range g.maps {
		chosen := g.IntN(len(collections))
		source, subject := g.source(collections[chosen], subjects[chosen])
		class := g.sometimes(60, "; rr:class ex:C0") + g.sometimes(60, "; rr:class ex:C"+strconv.Itoa(number+1)) + g.sometimes(g.graphs/3, "; "+g.graph())
		text += fmt.Sprintf("<#M%d> xrr:logicalSource [ %s ]; rr:subjectMap [ %s%s ] .\n", number, source, subject, class)
		for range g.between(2, 5) {
			text += fmt.Sprintf("<#M%d> rr:predicateObjectMap [ %s ] .\n", number, g.predicateObject())
		}
	}
	return text
}

// predicateObject repeats an earlier one now and then, as real mappings do.
func (g *mappingGenerator) predicateObject() string {
	if len(g.pairs) > 0 && g.chance(15) {
		return g.pick(g.pairs...)
	}
	pair := g.predicate() + "; rr:objectMap [ " + g.object() + " ]" + g.sometimes(g.graphs, "; "+g.graph())
	g.pairs = append(g.pairs, pair)
	return pair
}

// rare is the weight of an option that simple mappings do not take.
func (g *mappingGenerator) rare(weight int) int {
	if g.simple {
		return 0
	}
	return weight
}

func reference(path string) string  { return "xrr:reference " + strconv.Quote(path) }
func template(text string) string   { return "rr:template " + strconv.Quote(text) }
func iriTemplate(end string) string { return template(Namespace + end) }
func uniqueRef(field string) string { return `; xrr:uniqueRef "$.` + field + `"` }

// source returns a logical source, and a subject map that suits it.
func (g *mappingGenerator) source(c Collection, usualSubject string) (source, subject string) {
	find := g.choose(
		option{10, g.from("find({})")}, option{4, g.from("find({kind: 'p'})", "find({kind: 'q'})")},
		option{5, func() string { return "find(" + g.pick(filters...) + ")" }}, option{g.rare(1), g.from(derivedFinds...)},
	)
	source = "xrr:query " + strconv.Quote("db."+c.Name+"."+find)
	if g.iterates = g.chance(20); g.iterates {
		iterator := g.pick("$.items[*]", "$.items[*]", "$.items[?(@.y)]", "$.sub", "$.rs[*]")
		source += `; rml:iterator "` + iterator + `"; xrr:pushDown [ ` + reference(g.pick("$._id", "$.k", "$.rs[*]")) + `; xrr:as "up" ]`
		if strings.HasPrefix(iterator, "$.items") {
			source += g.sometimes(60, uniqueRef("u"))
			usualSubject = g.inSpace("{$.u}")
		} else {
			usualSubject = g.inSpace(g.pick("{$.up}", "{$.r}", "{$.up}/{$}"))
		}
		return source, g.choose(option{3, g.from(usualSubject)}, option{1, g.from(g.inSpace("{$.up}"))}, option{g.rare(1), g.resource})
	}
	for _, key := range c.keys {
		source += g.sometimes(70, uniqueRef(key))
	}
	// A slot is a key within one kind, but not among all the documents.
	if strings.Contains(find, "{kind: 'p'") || strings.Contains(find, "find({kind: 'q'") {
		if source += g.sometimes(80, uniqueRef("slot")); g.chance(60) {
			usualSubject = g.inSpace("{$.slot}")
		}
	}
	return source, g.choose(option{8, g.from(usualSubject)}, option{2, g.from(g.inSpace(g.pick("{$.r}", "{$._id}{$.pad}", "{$.k}{$.pad}")))}, option{g.rare(3), g.resource})
}

func (g *mappingGenerator) inSpace(holes string) string {
	return iriTemplate(g.pick(g.spaces...) + "/" + holes)
}

func (g *mappingGenerator) path() string {
	own := []string{"$._id", "$.k", "$.kind"}
	if g.iterates {
		own = []string{"$.up", "$.u", "$.up[*]"}
	}
	return g.choose(
		option{10, g.from(singlePaths...)}, option{4, g.from(manyPaths...)}, option{2, g.from(own...)},
		option{g.rare(1), g.from(embeddedPaths...)}, option{g.rare(1), g.from(oddPaths...)},
	)
}

// fill puts a reference in place of each "%".
func (g *mappingGenerator) fill(patterns ...string) string {
	parts := strings.Split(g.pick(patterns...), "%")
	for i := range parts[1:] {
		parts[i] += "{" + g.path() + "}"
	}
	return strings.Join(parts, "")
}

// resource returns a term map of IRIs or blank nodes.
func (g *mappingGenerator) resource() string {
	return g.choose(
		option{8, func() string { return g.inSpace(g.pick("{$.r}", "{$.r}", "{$.rs[*]}", "{$.y}", "{$.items[*].r}")) }},
		option{4, func() string { return g.inSpace(g.fill("%")) }},
		option{3, func() string {
			return g.inSpace(g.fill("%-%", "%/%", "%%", "k%", "%/x", "{$.y}-{$.t}", "{$._id}/%", "{$._id}-%"))
		}},
		option{1, func() string { return g.pick("rr:constant ex:C0", "rr:constant <a/1>", "rr:constant <t/2>") }},
		option{g.rare(2), g.from(reference("$.link") + "; rr:termType rr:IRI")},
		option{g.rare(1), func() string {
			return template(g.fill("a/%", "http://%/a", "%:%", Namespace+"h/sha1(%)", Namespace+"h/sha1(%_%)"))
		}},
		option{g.rare(3), func() string {
			return g.pick(template(g.fill("n{$._id}", "n{$.r}", "n%", "% %")), reference(g.pick("$._id", "$.r", "$.rs[*]", "$.t"))) + "; rr:termType rr:BlankNode"
		}},
	)
}

func (g *mappingGenerator) literal() string {
	value := g.choose(
		option{6, func() string { return reference(g.path()) }},
		option{1, func() string { return template(g.fill("%", "a%", "%-%", "% %")) + "; rr:termType rr:Literal" }},
	)
	return g.choose(
		option{12, g.from(value)},
		option{3, g.from(value + "; rr:datatype " + g.pick("xsd:integer", "xsd:integer", "xsd:decimal", "xsd:double", "xsd:string", "xsd:boolean", "ex:type"))},
		option{1, g.from(reference("$.d") + g.pick("", "; rr:datatype xsd:date", "; rr:datatype xsd:dateTime"))},
		option{2, g.from(value + "; rr:language " + g.pick(`"en"`, `"fr"`, `"en-US"`))},
		option{1, g.from("rr:constant " + g.pick("1", `"a"`, `"a"@en`, "1.0"))},
		option{g.rare(2), g.from(value+`; xrr:languageReference "$.lang"`, value+"; rml:datatypeMap [ "+reference("$.link")+" ]")},
	)
}

func (g *mappingGenerator) object() string {
	return g.choose(option{10, g.literal}, option{6, g.resource}, option{3, g.link}, option{g.rare(2), g.compound})
}

func (g *mappingGenerator) collectionType() string {
	return "; rr:termType xrr:" + g.pick("RdfList", "RdfList", "RdfSeq", "RdfBag", "RdfAlt")
}

func (g *mappingGenerator) compound() string {
	items := reference("$.items[*]") + g.sometimes(40, "; xrr:pushDown [ "+reference("$.r")+`; xrr:as "y" ]`)
	nested := func(inner string) string { return "; xrr:nestedTermMap [ " + inner + " ]" }
	return g.pick(
		reference(g.pick(manyPaths...))+g.collectionType(),
		reference("$.rs[*]")+g.collectionType()+nested(g.pick("rr:datatype xsd:integer", `rr:language "en"`, "rr:termType rr:BlankNode")),
		items+g.sometimes(40, g.collectionType())+nested(g.pick(reference("$.y"), g.inSpace("{$.y}")+"; rr:termType rr:IRI")),
		items+g.sometimes(60, g.collectionType())+nested(reference("$.rs[*]")+g.collectionType()),
	)
}

func (g *mappingGenerator) link() string {
	pairs := [][2]string{{"$.r", "$._id"}, {"$.r", "$.k"}, {"$.rs[*]", "$._id"}, {"$.rs[*]", "$.rs[*]"}, {"$.y", "$.y"}, {"$._id", "$.r"}, {"$.x", "$.tags[*]"}}
	conditions := g.several(1, oneOf(g.Rand, []int{1, 1, 2}), func() string {
		pair := oneOf(g.Rand, pairs)
		return fmt.Sprintf("; rr:joinCondition [ rr:child %q; rr:parent %q ]", pair[0], pair[1])
	})
	parent := fmt.Sprintf("rr:parentTriplesMap <#M%d>", g.IntN(g.maps))
	return parent + strings.Join(slices.Compact(conditions), "") + g.sometimes(g.rare(30), g.collectionType())
}

func (g *mappingGenerator) predicate() string {
	constant := func() string { return "rr:predicate ex:p" + strconv.Itoa(g.IntN(g.predicates)) }
	return g.choose(
		option{20, constant},
		option{1, func() string { return constant() + "; " + constant() }},
		option{g.rare(2), func() string {
			return "rr:predicateMap [ " + g.pick(iriTemplate("p{$.y}"), iriTemplate("p{$.rs[*]}"), reference("$.link")) + " ]"
		}},
	)
}

func (g *mappingGenerator) graph() string {
	return g.choose(
		option{5, g.from("rr:graph ex:g0", "rr:graph ex:g1", "rr:graph ex:g0, ex:g1", "rr:graph ex:g1, rr:defaultGraph")},
		option{3, func() string {
			return "rr:graphMap [ " + g.pick(iriTemplate("g{$.y}"), iriTemplate("g{$.rs[*]}"), g.inSpace("{$.r}"), reference("$.link")) + " ]"
		}},
	)
}
