package outline

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/quadrille-rdf/quadrille/translate/mapping"
)

func triplesMap(name, subject string, pairs ...string) string {
	text := fmt.Sprintf(`<#%s> xrr:logicalSource [ xrr:query "db.c.find({})" ] ; rr:subjectMap [ %s ]`, name, subject)
	for i := 0; i < len(pairs); i += 2 {
		text += fmt.Sprintf(" ; rr:predicateObjectMap [ rr:predicate %s ; rr:objectMap [ %s ] ]", pairs[i], pairs[i+1])
	}
	return text + " .\n"
}

func TestOutline(t *testing.T) {
	text := `@prefix rr: <http://www.w3.org/ns/r2rml#> . @prefix xrr: <http://i3s.unice.fr/xr2rml#> . @prefix : <x:> .` +
		triplesMap("Names", `rr:template "x:p/{$.id}"`, ":name", `xrr:reference "$.name"`, ":site", `xrr:reference "$.url" ; rr:termType rr:IRI`) +
		triplesMap("People", `rr:template "x:p/{$.id}" ; rr:class :Person`, ":knows", `rr:template "x:p/{$.friends.*}"`) +
		triplesMap("MorePeople", `rr:template "x:q/{$.id}" ; rr:class :Person`, ":owns", `rr:template "x:t/{$.cars.*.plate}"`) +
		triplesMap("Cars", `rr:template "x:t/{$.plate}" ; rr:class :Car ; rr:graph :g`) +
		triplesMap("Boats", `rr:template "x:t/{$.hull}" ; rr:class :Boat`,
			":log", `rr:parentTriplesMap <#Pages> ; rr:joinCondition [ rr:child "$.a" ; rr:parent "$.b" ]`) +
		triplesMap("Pages", `xrr:reference "$.address"`, ":title", `xrr:reference "$.title"`) +
		triplesMap("MorePages", `rr:template "x:page/{$.number}"`, ":title", `xrr:reference "$.title"`)
	m, faults := mapping.Load([]mapping.Input{{Name: "test.ttl", Text: text}}, mapping.Options{})
	if m == nil {
		t.Fatal(faults)
	}
	var got []string
	for _, kind := range Of(m).Kinds {
		line := fmt.Sprint(kind.Name, kind.Classes, kind.Named)
		for _, property := range kind.Properties {
			line += fmt.Sprint(", ", *property)
		}
		got = append(got, strings.ReplaceAll(line, "x:", ""))
	}
	want := []string{
		"<#People>[Person] false, {name true []}, {site false []}, {knows false [0]}, {owns false [1]}",
		"<#Cars>[Car] true",
		"<#Boats>[Boat] false, {log false [3]}",
		"<#Pages>[] false, {title true []}",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}
