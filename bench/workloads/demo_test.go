package workloads

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestTheDemo(t *testing.T) {
	const visits = `planet,probes,firstLaunch
Jupiter,3,1977-08-20
Saturn,2,1977-08-20
Mars,1,1975-08-20
Neptune,1,1977-08-20
`
	fromFilesAndMongo(t, example("planets/mapping.ttl"), example("planets"), func(t *testing.T, g graph) {
		sameGraph(t, "dump", parse(t, g.run(t, "dump", "-f", "ttl")), parse(t, readFile(t, "testdata/planets.ttl")))
		got := g.run(t, "query", "-q", example("planets/visits.rq"), "-f", "csv")
		if diff := cmp.Diff(visits, strings.ReplaceAll(got, "\r\n", "\n")); diff != "" {
			t.Error(diff)
		}
	})
}
