package endpoint

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"
	"strings"
)

// offer is a format of package output under one media type.
type offer struct{ format, mediaType string }

// The offers are in the server's order of preference, and a format's registered type comes before its other ones.
var (
	typedOffers = []offer{
		{"arrow", "application/vnd.apache.arrow.stream"}, {"parquet", "application/vnd.apache.parquet"}, {"parquet", "application/x-parquet"},
	}
	resultOffers = append([]offer{
		{"json", "application/sparql-results+json"}, {"xml", "application/sparql-results+xml"},
		{"tsv", "text/tab-separated-values"}, {"csv", "text/csv"}, {"table", "text/plain"},
		{"json", "application/json"}, {"xml", "application/xml"}, {"xml", "text/xml"},
	}, typedOffers...)
	graphOffers = append([]offer{
		{"ttl", "text/turtle"}, {"nt", "application/n-triples"}, {"nq", "application/n-quads"}, {"trig", "application/trig"},
		{"jsonld", "application/ld+json"}, {"rdfxml", "application/rdf+xml"},
		{"ttl", "application/x-turtle"}, {"ttl", "application/turtle"}, {"ttl", "text/n3"}, {"nt", "text/plain"},
		{"jsonld", "application/json"}, {"rdfxml", "application/xml"}, {"rdfxml", "text/xml"},
	}, typedOffers...)
)

func (o offer) contentType() string {
	if strings.HasPrefix(o.mediaType, "text/") {
		return o.mediaType + "; charset=utf-8"
	}
	return o.mediaType
}

// negotiate picks the format that is named, or else the best for the Accept header. A name that does not suit is
// passed over, since some clients send one beside every query.
func negotiate(isGraph bool, name string, header http.Header) (offer, error) {
	offers := resultOffers
	if isGraph {
		offers = graphOffers
	}
	if i := slices.IndexFunc(offers, func(o offer) bool { return o.format == name }); i >= 0 {
		return offers[i], nil
	}
	ranges := preferences(header.Values("Accept"))
	if len(ranges) == 0 {
		return offers[0], nil
	}
	var best offer
	var highest rating
	for _, candidate := range offers {
		major, _, _ := strings.Cut(candidate.mediaType, "/")
		if r := rate(ranges, "*", "*/*", major+"/*", candidate.mediaType); r.weight > 0 && r.beats(highest) {
			best, highest = candidate, r
		}
	}
	switch {
	case highest.weight > 0:
		return best, nil
	// Clients such as rdflib ask for one type of result whatever the query, and read the Content-Type.
	case isGraph && rate(ranges, "application/sparql-results+json").weight > 0:
		return negotiate(isGraph, "jsonld", header)
	case isGraph && rate(ranges, "application/sparql-results+xml").weight > 0:
		return negotiate(isGraph, "rdfxml", header)
	}
	return best, notAcceptable(offers)
}

func notAcceptable(offers []offer) error {
	var types []string
	for _, o := range offers {
		types = append(types, o.mediaType)
	}
	return refusef(http.StatusNotAcceptable, "the Accept header allows no type of this result, which can be %s", strings.Join(types, ", "))
}

func acceptsGzip(header http.Header) bool {
	return rate(preferences(header.Values("Accept-Encoding")), "*", "gzip").weight > 0
}

// preference is an element of a header such as Accept; see https://www.rfc-editor.org/rfc/rfc9110#section-12.4.2.
type preference struct {
	name   string
	weight float64
}

func preferences(lines []string) (all []preference) {
	for element := range strings.SplitSeq(strings.ToLower(strings.Join(lines, ",")), ",") {
		name, parameters, _ := strings.Cut(element, ";")
		p := preference{name: strings.TrimSpace(name), weight: 1}
		for parameter := range strings.SplitSeq(parameters, ";") {
			if text, isWeight := strings.CutPrefix(strings.TrimSpace(parameter), "q="); isWeight {
				p.weight, _ = strconv.ParseFloat(text, 64) // A malformed weight is 0.
			}
		}
		if p.name != "" {
			all = append(all, p)
		}
	}
	return all
}

type rating struct {
	weight                float64
	specificity, position int
}

// rate finds the preference for the last of the names that has one. So the names go from general to specific.
func rate(all []preference, names ...string) rating {
	for specificity, name := range slices.Backward(names) {
		if i := slices.IndexFunc(all, func(p preference) bool { return p.name == name }); i >= 0 {
			return rating{all[i].weight, specificity, i}
		}
	}
	return rating{}
}

func (r rating) beats(other rating) bool {
	return cmp.Or(cmp.Compare(r.weight, other.weight), r.specificity-other.specificity, other.position-r.position) > 0
}
