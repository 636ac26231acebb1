package bsbm_test

// The running example of Botoeva et al., "Ontology-based data access: beyond relational sources".

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/jobs"
)

const (
	offerKey         = `quad:key [ quad:reference "$.offerId" ]`
	vendorDependency = `quad:dependency [ quad:determinant "$.vendor.vendorId"; quad:dependent "$.vendor.name", "$.vendor.homepage" ]`

	// offeredTwice asks for the products that one vendor has offered twice since 2016.
	offeredTwice = `SELECT ?product ?productName ?price1 ?price2 ?vendorName {
		?product :label ?productName .
		?offer1 :product ?product; :price ?price1; :year ?year1; :vendor ?vendor .
		?offer2 :product ?product; :price ?price2; :year ?year2; :vendor ?vendor .
		?vendor :label ?vendorName .
		FILTER (?offer1 != ?offer2 && ?year1 >= 2016 && ?year2 >= 2016) }`
)

func offersMapping(iterator string, constraints ...string) string {
	return `@prefix : <x:> . @prefix rr: <http://www.w3.org/ns/r2rml#> . @prefix xrr: <http://i3s.unice.fr/xr2rml#> .
@prefix rml: <http://semweb.mmlab.be/ns/rml#> . @prefix quad: <https://quadrille-rdf.github.io/ns#> .
:Offers xrr:query "db.products.find({})"; rml:iterator "` + iterator + `"; xrr:pushDown [ xrr:reference "$._id"; xrr:as "product" ];
  ` + strings.Join(constraints, ";\n") + ` .
:Product xrr:logicalSource [ xrr:query "db.products.find({})" ]; rr:subjectMap [ rr:template "x:product/{$._id}" ];
  rr:predicateObjectMap [ rr:predicate :label; rr:objectMap [ xrr:reference "$.name" ] ] .
:Vendor xrr:logicalSource :Offers; rr:subjectMap [ rr:template "x:vendor/{$.vendor.vendorId}" ];
  rr:predicateObjectMap [ rr:predicate :label; rr:objectMap [ xrr:reference "$.vendor.name" ] ] .
:Offer xrr:logicalSource :Offers; rr:subjectMap [ rr:template "x:offer/{$.offerId}" ]; rr:predicateObjectMap
  [ rr:predicate :price; rr:objectMap [ xrr:reference "$.price"; rr:datatype :euro ] ], [ rr:predicate :year; rr:objectMap [ xrr:reference "$.year" ] ],
  [ rr:predicate :product; rr:objectMap [ rr:template "x:product/{$.product}" ] ],
  [ rr:predicate :vendor; rr:objectMap [ rr:template "x:vendor/{$.vendor.vendorId}" ] ] .`
}

func offer[ID int | string](id ID, price float64, year, vendor int, name string) bson.M {
	return bson.M{"offerId": id, "price": price, "year": year, "vendor": bson.M{"vendorId": vendor, "name": name, "homepage": "https://" + name}}
}

func cameras(t *testing.T, more ...bson.M) (uri string, products *mongo.Collection) {
	uri, db := testenv.Mongo(t)
	_, err := db.Collection("products").InsertMany(t.Context(), append(more,
		bson.M{"_id": 23226, "name": "Olympus", "offers": bson.A{
			offer(258, 747.14, 2015, 3785, "Yeppon"), offer(895, 609.42, 2018, 481, "amazon.it"), offer(922, 759.99, 2017, 481, "amazon.it"),
		}},
		bson.M{"_id": 25887, "name": "Panasonic", "offers": bson.A{offer(311, 500.32, 2018, 481, "amazon.it")}},
	))
	must(t, err)
	return uri, db.Collection("products")
}

func expect(t *testing.T, graph *jobs.Graph, query string, scans int, want ...string) {
	t.Helper()
	got, _ := ask(t, graph, query)
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", query, diff)
	}
	if text := explain(t, graph, query); strings.Count(text, "Scan ") != scans {
		t.Errorf("want %d scans, got\n%s", scans, text)
	}
}

var bothOrders = []string{"x:product/23226,Olympus,609.42,759.99,amazon.it", "x:product/23226,Olympus,759.99,609.42,amazon.it"}

func TestDeclaredConstraintsLeaveOneScan(t *testing.T) {
	uri, _ := cameras(t)
	config := configure(t, offersMapping("$.offers[*]", offerKey, vendorDependency), uri)
	graph := open(t, config)
	expect(t, graph, offeredTwice, 1, bothOrders...)
	expect(t, graph, "SELECT DISTINCT ?name { [] :product <x:product/23226>; :vendor [ :label ?name ] }", 1, "Yeppon", "amazon.it")
	if rows, documents := ask(t, graph, "SELECT * { <x:vendor/481> :label ?name }"); len(rows) != 1 || documents != 1 {
		t.Errorf("a vendor's name took %d documents, and is %q", documents, rows)
	}
	expect(t, open(t, configure(t, offersMapping("$.offers[*]", offerKey), uri)), offeredTwice, 2, bothOrders...)
	findings, err := jobs.Check(t.Context(), config)
	must(t, err)
	for _, finding := range findings {
		if finding.Severity != jobs.SeverityWarning {
			t.Error(finding)
		}
	}
}

func TestCheckShowsWhatBreaksAConstraint(t *testing.T) {
	uri, _ := cameras(t, bson.M{"_id": 7, "offers": bson.A{offer("895", 1, 2018, 481, "amazon.de"), offer(1, 1, 2018, 9, "x"), offer(2, 1, 2018, 9, "x")}})
	const composite = `quad:key [ quad:reference "$.product", "$.vendor.vendorId", "$.year" ]`
	findings, err := jobs.Check(t.Context(), configure(t, offersMapping("$.offers[*]", offerKey, vendorDependency, composite), uri))
	must(t, err)
	var got []string
	for _, finding := range findings {
		if _, breaches, _ := strings.Cut(finding.Message, "it is broken in "); finding.Severity == jobs.SeverityData {
			got = append(got, fmt.Sprint(finding.Line, " ", breaches))
		}
	}
	const renamed = "\n  481 has $.vendor.name \"amazon.it\" in _id %d, but not in _id 7"
	want := []string{
		"4 1 record:\n  895 is in _id 7 and in _id 23226",
		fmt.Sprintf("5 3 records:"+renamed+renamed+renamed, 23226, 23226, 25887),
		"6 1 record:\n  7, 9, 2018 is in _id 7 and in _id 7",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestFaultyConstraintsAreRefused(t *testing.T) {
	for constraint, want := range map[string]string{
		`quad:key [ quad:reference "$.tags[*]" ]`:                          "may select several values",
		`quad:dependency [ quad:determinant "$.a" ]`:                       "missing quad:dependent",
		`quad:dependency [ quad:determinant "$.a"; quad:dependant "$.b" ]`: "did you mean quad:dependent?",
		`quad:key "$.a"`: "quad:key needs a node",
	} {
		if _, err := jobs.Open(t.Context(), configure(t, offersMapping("$.offers[*]", constraint), t.TempDir())); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", constraint, err, want)
		}
	}
}

// A unique index on the items of an array lets one document repeat a value, and takes "258" for another than 258.
func TestMultikeyIndexTellsDocumentsApart(t *testing.T) {
	const query = "SELECT ?price ?year { <x:offer/258> :price ?price; :year ?year }"
	twice := bson.M{"_id": 1, "offers": bson.A{offer(5, 1, 2001, 9, "x"), offer(5, 2, 2002, 9, "x")}}
	spelled := bson.M{"_id": 2, "offers": bson.A{offer("258", 3, 2003, 9, "x")}}
	uncovered := bson.M{"_id": 3, "offers": bson.A{offer(258, 3, 2003, 9, "x")}}
	hidden := bson.M{"_id": 4, "offers": bson.M{"a": offer(258, 3, 2003, 9, "x")}}
	mixed := []string{"3,2003", "3,2015", "747.14,2003", "747.14,2015"}
	for name, c := range map[string]struct {
		more     bson.M
		iterator string
		index    *options.IndexOptionsBuilder
		query    string
		scans    int
		want     []string
	}{
		"within one":      {twice, "$.offers[:]", options.Index().SetSparse(true), strings.Replace(query, "258", "5", 1), 1, []string{"1,2001", "1,2002", "2,2001", "2,2002"}},
		"two types":       {spelled, "$.offers[:]", options.Index(), query, 2, mixed},
		"partial":         {uncovered, "$.offers[:]", options.Index().SetPartialFilterExpression(bson.M{"name": bson.M{"$exists": true}}), query, 2, mixed},
		"object's member": {hidden, "$.offers[*]", options.Index(), query, 2, mixed},
	} {
		t.Run(name, func(t *testing.T) {
			uri, products := cameras(t, c.more)
			_, err := products.Indexes().CreateOne(t.Context(), mongo.IndexModel{Keys: bson.M{"offers.offerId": 1}, Options: c.index.SetUnique(true)})
			must(t, err)
			expect(t, open(t, configure(t, offersMapping(c.iterator), uri)), c.query, c.scans, c.want...)
		})
	}
}

func TestPartialIndexIsAKeyWithinItsFilter(t *testing.T) {
	uri, db := testenv.Mongo(t)
	_, err := db.Collection("users").InsertMany(t.Context(), []bson.M{
		{"login": "a", "live": true, "x": 1, "y": 1}, {"login": "b", "live": true, "x": 2, "y": 2}, {"login": "a", "x": 3, "y": 3},
	})
	must(t, err)
	index := options.Index().SetUnique(true).SetPartialFilterExpression(bson.M{"live": true})
	_, err = db.Collection("users").Indexes().CreateOne(t.Context(), mongo.IndexModel{Keys: bson.M{"login": 1}, Options: index})
	must(t, err)
	over := func(filter string) *jobs.Graph {
		return open(t, configure(t, offersMapping("$.offers[*]")+`:User xrr:logicalSource [ xrr:query "db.users.find(`+filter+`)" ];
			rr:subjectMap [ rr:template "x:{$.login}" ]; rr:predicateObjectMap [ rr:predicate :x; rr:objectMap [ xrr:reference "$.x" ] ],
			[ rr:predicate :y; rr:objectMap [ xrr:reference "$.y" ] ] .`, uri))
	}
	const query = "SELECT ?x ?y { ?user :x ?x; :y ?y }"
	expect(t, over("{live: true}"), query, 1, "1,1", "2,2")
	expect(t, over("{}"), query, 2, "1,1", "1,3", "2,2", "3,1", "3,3")
}
