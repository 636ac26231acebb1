package gtfs

import (
	"fmt"
	"os"
	"path/filepath"
)

// Query is a SELECT query.
type Query struct{ Name, Text string }

const prefixes = `PREFIX t: <http://example.org/transit/terms#>
PREFIX access: <http://example.org/transit/codes/access/>
PREFIX kind: <http://example.org/transit/codes/kind/>
PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
`

// Queries returns q1 to q18 for the graph of Mapping. Each has rows, and uses the features of the benchmark's
// query of that number.
func Queries() []Query {
	queries := make([]Query, len(queryTexts))
	for i, text := range queryTexts {
		queries[i] = Query{fmt.Sprint("q", i+1), prefixes + text + "\n"}
	}
	return queries
}

// ReadQueries reads the benchmark's own q1.rq to q18.rq from a folder.
func ReadQueries(dir string) ([]Query, error) {
	queries := Queries()
	for i, query := range queries {
		text, err := os.ReadFile(filepath.Join(dir, query.Name+".rq"))
		if err != nil {
			return nil, err
		}
		queries[i].Text = string(text)
	}
	return queries, nil
}

var queryTexts = []string{
	`# The points of every shape.
SELECT * { ?shape a t:Shape ; t:point ?point . ?point t:position ?position ; t:latitude ?north ; t:longitude ?east }`,

	`# Stops in the north.
SELECT * {
  ?stop a t:Stop ; t:latitude ?north ; t:longitude ?east .
  OPTIONAL { ?stop t:description ?address }
  OPTIONAL { ?stop t:timeZone ?zone }
  FILTER (?north > 40.45)
}`,

	`# Entrances.
SELECT * {
  ?stop a t:Stop ; t:kind ?kind .
  OPTIONAL { ?stop t:access ?access }
  OPTIONAL { ?stop t:description ?address }
  OPTIONAL { ?stop t:latitude ?north ; t:longitude ?east }
  FILTER (?kind = kind:2)
}`,

	`# Routes and who runs them.
SELECT * {
  ?route a t:Route ; t:agency ?agency .
  ?agency a t:Agency ; t:name ?operator ; t:page ?site .
  OPTIONAL { ?agency t:phone ?phone }
  OPTIONAL { ?route t:shortName ?line }
  OPTIONAL { ?route t:longName ?ends }
  OPTIONAL { ?route t:description ?about }
}`,

	`# Extra days of service since 2017.
SELECT * {
  ?service a t:Service ; t:rule ?rule .
  ?rule a t:DatedRule ; t:runs true ; t:date ?day .
  FILTER (?day >= "2017-01-01"^^xsd:date)
}`,

	`# How many routes one agency has.
SELECT (COUNT(?route) AS ?routes) {
  ?route a t:Route ; t:agency ?agency .
  FILTER (?agency = <http://example.org/transit/network/agency/CRTM>)
}`,

	`# The step-free stops of one route.
SELECT DISTINCT ?line ?about ?run ?address ?north ?east {
  ?call a t:Call ; t:trip ?trip ; t:stop ?stop .
  ?trip a t:Trip ; t:route ?route ; t:service ?service .
  ?route a t:Route .
  OPTIONAL { ?route t:shortName ?line }
  OPTIONAL { ?route t:description ?about }
  OPTIONAL { ?trip t:shortName ?run }
  ?stop a t:Stop ; t:access access:1 .
  OPTIONAL { ?stop t:description ?address }
  OPTIONAL { ?stop t:latitude ?north ; t:longitude ?east }
  FILTER (?route = <http://example.org/transit/network/route/4__2___>)
}`,

	`# Every call, with the rules of its service.
SELECT * {
  ?call a t:Call ; t:trip ?trip ; t:stop ?stop .
  ?trip a t:Trip ; t:route ?route ; t:service ?service .
  ?route a t:Route .
  ?stop a t:Stop .
  OPTIONAL { ?route t:shortName ?line }
  OPTIONAL { ?route t:description ?about }
  OPTIONAL { ?trip t:shortName ?run }
  OPTIONAL { ?stop t:description ?address }
  ?service a t:Service ; t:rule ?rule .
}`,

	`# Where trips pass in the north.
SELECT * {
  ?trip a t:Trip ; t:route ?route ; t:service ?service ; t:shape ?shape .
  OPTIONAL { ?trip t:shortName ?run }
  ?shape a t:Shape ; t:point ?point .
  ?point t:latitude ?north .
  FILTER (?north > 40.43)
}`,

	`# How many trips last longer than 43 minutes.
SELECT (COUNT(DISTINCT ?trip) AS ?trips) {
  ?call a t:Call ; t:trip ?trip ; t:departure ?time .
  ?trip a t:Trip .
  FILTER (?time > "00:43:00")
}`,

	`# Trips whose weekly rule covers a day that no dated rule removes.
SELECT * {
  ?trip t:service ?service .
  ?service a t:Service ; t:rule ?week .
  ?week a t:WeeklyRule ; t:from ?first ; t:until ?last .
  FILTER (?first <= "2017-05-28"^^xsd:date && "2017-05-28"^^xsd:date <= ?last)
  FILTER NOT EXISTS { ?service t:rule [ a t:DatedRule ; t:date "2017-05-28"^^xsd:date ; t:runs false ] }
}`,

	`# Step-free calls by route.
SELECT ?ends (COUNT(?name) AS ?calls) {
  ?call a t:Call ; t:trip ?trip ; t:stop ?stop .
  ?stop a t:Stop ; t:access access:1 ; t:name ?name .
  ?trip a t:Trip ; t:route ?route .
  ?route a t:Route ; t:longName ?ends .
}
GROUP BY ?ends`,

	`# Platforms and their stations.
SELECT * {
  ?platform a t:Stop ; t:kind kind:0 ; t:station ?station .
  ?station a t:Stop ; t:name ?name .
  OPTIONAL { ?platform t:description ?address }
}`,

	`# Calls in order.
SELECT * {
  ?call a t:Call ; t:position ?position ; t:trip ?trip ; t:stop ?stop .
  ?trip a t:Trip ; t:route ?route .
  ?stop a t:Stop .
  OPTIONAL { ?stop t:name ?name }
}
ORDER BY ?position`,

	`# Whatever is said of a stop and mentions a bridge.
SELECT * { ?stop a t:Stop ; ?property ?text . FILTER REGEX(?text, "Puente") }`,

	`# Trips with an extra day in the autumn of 2016.
SELECT * {
  ?trip a t:Trip ; t:route ?route ; t:service ?service .
  ?service a t:Service ; t:rule ?rule .
  ?rule a t:DatedRule ; t:runs true ; t:date ?day .
  FILTER (?day >= "2016-10-01"^^xsd:date && ?day < "2016-12-01"^^xsd:date)
}`,

	`# The periods of every trip.
SELECT ?line ?mode ?trip ?start ?end {
  ?period a t:Frequency ; t:trip ?trip ; t:start ?start ; t:end ?end .
  ?trip a t:Trip ; t:route ?route .
  ?route a t:Route ; t:shortName ?line ; t:mode ?mode .
}`,

	`# Routes that run on Saturdays, by either name.
SELECT * {
  ?trip t:route ?route ; t:service ?service .
  ?service a t:Service ; t:rule ?week .
  ?week a t:WeeklyRule ; t:saturday true .
  { ?route t:shortName ?line } UNION { ?route t:longName ?ends }
}`,
}
