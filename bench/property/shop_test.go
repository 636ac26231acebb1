package property

// A shop's documents keep the constraints that its mapping declares, and repeat their values often enough for the
// server's classes to have several members. Among those values are all that the server confuses.

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/random"
)

const shopMapping = `@prefix quad: <https://quadrille-rdf.github.io/ns#> .
<#Products> xrr:query "db.COLLECTION.find({})"; xrr:uniqueRef "$._id" .
<#Offers> xrr:query "db.COLLECTION.find({})"; rml:iterator "$.offers[ITEMS]"; xrr:pushDown [ xrr:reference "$._id"; xrr:as "up" ];
  quad:key [ quad:reference "$.up", "$.line" ]; quad:dependency [ quad:determinant "$.vendor"; quad:dependent "$.firm" ] .
<#Product> xrr:logicalSource <#Products>; rr:subjectMap [ rr:template "p/{$._id}"; rr:class ex:Product ]; rr:predicateObjectMap
  [ rr:predicate ex:x; rr:objectMap [ xrr:reference "$.x" ] ], [ rr:predicate ex:y; rr:objectMap [ xrr:reference "$.y" ] ],
  [ rr:predicate ex:n; rr:objectMap [ xrr:reference "$.n" ] ], [ rr:predicate ex:deep; rr:objectMap [ xrr:reference "$.sub.x" ] ],
  [ rr:predicate ex:typed; rr:objectMap [ xrr:reference "$.x"; rr:datatype xsd:integer ] ],
  [ rr:predicate ex:link; rr:objectMap [ xrr:reference "$.y"; rr:termType rr:IRI ] ],
  [ rr:predicate ex:tag; rr:objectMap [ xrr:reference "$.rs[*]" ] ], [ rr:predicate ex:to; rr:objectMap [ rr:template "p/{$.rs[*]}" ] ] .
<#Sold> xrr:logicalSource [ xrr:query "db.COLLECTION.find({y: {$ne: null}})" ]; rr:subjectMap [ rr:template "p/{$._id}"; rr:class ex:Sold ] .
<#Even> xrr:logicalSource [ xrr:query "db.COLLECTION.find({$where: 'this.n == this.y'})" ]; rr:subjectMap [ rr:template "p/{$._id}"; rr:class ex:Even ] .
<#Offer> xrr:logicalSource <#Offers>; rr:subjectMap [ rr:template "o/{$.up}/{$.line}"; rr:class ex:Offer ]; rr:predicateObjectMap
  [ rr:predicate ex:of; rr:objectMap [ rr:template "p/{$.up}" ] ], [ rr:predicate ex:from; rr:objectMap [ rr:template "v/{$.vendor}" ] ],
  [ rr:predicate ex:price; rr:objectMap [ xrr:reference "$.price" ] ] .
<#Vendor> xrr:logicalSource <#Offers>; rr:subjectMap [ rr:template "v/{$.vendor}" ]; rr:predicateObjectMap
  [ rr:predicate ex:name; rr:objectMap [ xrr:reference "$.firm.name" ] ], [ rr:predicate ex:site; rr:objectMap [ xrr:reference "$.firm.sites[*]" ] ],
  [ rr:predicate ex:code; rr:objectMap [ xrr:reference "$.vendor" ] ], [ rr:predicate ex:asks; rr:objectMap [ xrr:reference "$.price" ] ] .
`

// confusable values are equal on the server, or in a template, but not as terms. Their sums do not round.
var confusable = [][]string{
	{"7", "7.0", `{"$numberLong":"7"}`, `{"$numberDecimal":"7.00"}`, `{"$numberDecimal":"7"}`, `"7"`},
	{"1", "2", "3", `{"$numberLong":"4"}`, "-2147483648", "2147483647"},
	{`{"$numberLong":"9223372036854775807"}`, `{"$numberLong":"9223372036854775806"}`, "1"},
	{"0.0", "-0.0", "0", "1.5", "-2.5", `{"$numberDouble":"NaN"}`, `{"$numberDouble":"-Infinity"}`},
	{"[7]", "[7.0]", `{"a":7}`, `{"a":7.0}`, "[]", "7", `[{"x":7}]`},
	{`"a"`, `"A"`, `"é"`, `"b c"`, `"10"`, `"9"`, `""`},
	{`{"$date":"2020-01-01T00:00:00Z"}`, `{"$date":"1969-12-31T23:59:59.5Z"}`, `{"$date":"2020-01-01T00:00:00.001Z"}`},
	{"true", "1", `{"$oid":"000000000000000000000001"}`, `"000000000000000000000001"`, `{"$minKey":1}`},
}

var firms = []string{`,"firm":{"name":"a","sites":[1,1,"x"]}`, `,"firm":{"name":7.0}`, `,"firm":{"name":"a","sites":[2]}`, ``}

func pick(r *rand.Rand, options ...string) string { return options[r.IntN(len(options))] }

func randomShop(r *rand.Rand) scenario {
	field := func(name string) func() string {
		values := confusable[r.IntN(len(confusable))]
		return func() string {
			value := pick(r, values...)
			return strings.TrimSuffix(fmt.Sprintf(`,%q:%s`, name, pick(r, value, value, value, value, value, value, "null", "")), `,"`+name+`":`)
		}
	}
	several := func(item func(int) string) string {
		items := make([]string, r.IntN(4))
		for i := range items {
			items[i] = item(i)
		}
		if array := "[" + strings.Join(items, ",") + "]"; r.IntN(8) > 0 {
			return array
		}
		return pick(r, "null", "3", `{"a":`+item(0)+`,"b":`+item(1)+`}`)
	}
	x, y, n, price, tags := field("x"), field("y"), field("n"), field("price"), confusable[r.IntN(len(confusable))]
	offer := func(line int) string {
		vendor := r.IntN(len(firms))
		whole := fmt.Sprintf(`{"line":%d,"vendor":`+pick(r, "%d", "%d", "%d", `"%d"`)+`%s%s}`, line, vendor, firms[vendor], price())
		return pick(r, whole, whole, whole, whole, whole, whole, "null", "{}", "["+whole+"]")
	}
	var documents strings.Builder
	id := pick(r, "%d", `"%d"`)
	for number := range 14 {
		fmt.Fprintf(&documents, `{"_id":`+id+`%s%s%s,"sub":{"z":0%s},"rs":%s,"offers":%s}`+"\n",
			number, x(), y(), n(), x(), several(func(int) string { return pick(r, tags...) }), several(offer))
	}
	name := random.CollectionNames[0]
	return scenario{
		{Name: mappingFile, Data: []byte(strings.NewReplacer("COLLECTION", name, "ITEMS", pick(r, "*", ":")).Replace(shopMapping))},
		{Name: name + collectionSuffix, Data: []byte(documents.String())},
	}
}

// Each of shopPatterns binds ?s, ?a and ?b, if only optionally.
var shopPatterns = []string{
	"?s ex:x ?a; ex:y ?b", "?s ex:deep ?a OPTIONAL { ?s ex:n ?b }", "?s ex:y ?a; ex:typed ?b", "?s ex:link ?a; ex:n ?b",
	"?s ex:tag ?a; ex:n ?b", "?s ex:x ?a; ex:tag ?b", "?s ex:to ?a; ex:y ?b", "?s ex:tag ?a, ?b", "?s ex:n ?a OPTIONAL { ?s ex:tag ?b }",
	"?s a ex:Sold; ex:x ?a; ex:n ?b", "?s a ?a; ex:x ?b", "?s ex:x ?a; ex:n ?b FILTER (?a != 7)", "{ ?s ex:x ?b } UNION { ?s ex:from ?a; ex:price ?b }",
	"?s ex:from ?a; ex:price ?b", "?s ex:of ?a OPTIONAL { ?s ex:price ?b }", "?s ex:from [ ex:name ?a ]; ex:price ?b",
	"?s ex:from ?v OPTIONAL { ?v ex:name ?a } OPTIONAL { ?v ex:site ?b FILTER (?b != 2) }", "?s ex:from [ ex:code ?a; ex:asks ?b ]",
	"?s ex:name ?a; ex:site ?b", "?o ex:of ?s; ex:price ?b . ?s ex:x ?a", "?s ex:y ?a OPTIONAL { ?o ex:of ?s; ex:price ?b }",
	"[] ex:of ?s; ex:from ?a . [] ex:of ?s; ex:from ?a; ex:price ?b", "?s ex:x ?j; ex:y ?a . [] ex:x ?j; ex:n ?b",
	"?s ex:y ?j OPTIONAL { [] ex:n ?j; ex:x ?a, ?b }", "<http://ex.org/v/0> ex:name ?a . <http://ex.org/v/2> ex:site ?b BIND (?a AS ?s)",
	"<http://ex.org/p/3> ex:tag ?t; ex:x ?a . ?s ex:tag ?t; ex:n ?b FILTER (?b <= ?a && ?a + 1 > ?b)",
	"<http://ex.org/p/4> ex:y ?t; ex:n ?a . ?s ex:y ?t; ex:x ?b FILTER (?a = ?b || ?a != ?b) FILTER (?b >= ?a)",
	"{ <http://ex.org/p/1> ex:x ?a } UNION { ?s ex:of <http://ex.org/p/2>; ex:price ?b }",
	"?s ex:from <http://ex.org/v/1>; ex:of ?a; ex:price ?b", "?s ex:from ?a; ex:price ?b FILTER (?b >= 2 && ?b < 8 || ?b = 0)",
	"?s ex:of ?a; ex:price ?b FILTER (?b IN (7, 'a', true, '7') || ?b > '2020-01-01T00:00:00Z'^^xsd:dateTime)",
	"?s ex:name ?a; ex:asks ?b FILTER (?a = 'a')", "?s ex:of ?a; ex:price ?b FILTER (STR(?b) IN ('7', '[7]', 'NaN', '1') || ?b < 'b')",
	"?s ex:x ?a OPTIONAL { [] ex:of ?s; ex:from <http://ex.org/v/2>; ex:price ?b }",
	"[] ex:of ?s; ex:from <http://ex.org/v/0>; ex:price ?a . [] ex:of ?s; ex:price ?b FILTER (?b > 1)",
}

var shopForms = []string{
	"SELECT * { %s }", "SELECT DISTINCT ?a { %s }", "SELECT (COUNT(*) AS ?n) (COUNT(?b) AS ?m) { %s }", "SELECT (COUNT(DISTINCT ?s) AS ?n) { %s }",
	"SELECT ?a (COUNT(?s) AS ?n) (COUNT(DISTINCT ?b) AS ?m) { %s } GROUP BY ?a", "SELECT ?a (SUM(?b) AS ?n) (COUNT(*) AS ?m) { %s } GROUP BY ?a",
	"SELECT (AVG(?b) AS ?n) (MAX(?a) AS ?m) { %s }", "SELECT ?a (MIN(?b) AS ?n) (MAX(?b) AS ?m) { %s } GROUP BY ?a",
	"SELECT ?b (SUM(?b) AS ?n) { %s } GROUP BY ?b", "SELECT DISTINCT ?b { %s } ORDER BY ?b STR(?b) DATATYPE(?b)",
}

var shopQueries = []string{
	"SELECT ?s ?n { ?s ex:n ?n } ORDER BY ?n ?s LIMIT 3", "SELECT ?s { ?s ex:y ?y; ex:x ?x } ORDER BY DESC(?y) ?s LIMIT 2 OFFSET 1",
	"SELECT ?s { ?s a ex:Sold; ex:n ?n } ORDER BY DESC(?n) DESC(?s) LIMIT 9", "DESCRIBE ?v { <http://ex.org/o/1/0> ex:from ?v }",
}

func TestRandomShops(t *testing.T) {
	backends, fired := append(serverBackends(t), folderBackend), map[string]int{}
	backends = append(backends, backends[slices.IndexFunc(layouts, func(l layout) bool { return l.large && l.indexed })])
	seeds := max(*seedCount, 14)
	for seed := *firstSeed; seed < *firstSeed+seeds; seed++ {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			r := rand.New(rand.NewPCG(seed, 1))
			tr, texts := newTrial(t, randomShop(r), backends[seed%uint64(len(backends))]), slices.Clone(shopQueries)
			for _, pattern := range shopPatterns {
				texts = append(texts, fmt.Sprintf(pick(r, shopForms...), pattern))
			}
			for _, text := range texts {
				tr.tryShopQuery(text, r, fired)
			}
		})
	}
	t.Log("rules fired:", fired)
	for _, rule := range shopRules {
		if fired[rule] == 0 {
			t.Errorf("%s changed no plan with rows", rule)
		}
	}
}

// tryShopQuery runs a query as if the collection were large, and again without one of the rules that then fired.
func (tr trial) tryShopQuery(text string, r *rand.Rand, fired map[string]int) {
	j, err := tr.newJob(text)
	if err != nil {
		tr.t.Fatalf("%v\n%s", err, text)
	}
	settings := randomTuning(r, nil)
	settings.Distortion++
	rules := tr.check(j, settings).Fired
	for _, rule := range rules {
		fired[rule] += min(1, len(j.want))
	}
	settings.Disabled = []string{pick(r, rules...)}
	tr.check(j, settings)
}
