package protocol

import (
	"bytes"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/testenv"
	"github.com/quadrille-rdf/quadrille/jobs"
)

func onPath(t *testing.T, advice string, names ...string) string {
	t.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	testenv.Missing(t, advice)
	return ""
}

func expectOutput(t *testing.T, want, program string, arguments ...string) {
	t.Helper()
	var messages bytes.Buffer
	command := exec.CommandContext(t.Context(), program, arguments...)
	command.Stderr, command.Env = &messages, append(os.Environ(), "no_proxy=127.0.0.1")
	if output, err := command.Output(); err != nil || !strings.Contains(string(output), want) {
		t.Errorf("%q: got %q and %v, want %q\n%s", arguments, output, err, want, &messages)
	}
}

func TestPythonClients(t *testing.T) {
	t.Parallel()
	expectOutput(t, "all answers are right", testenv.Python(t), "testdata/clients.py", serve(t, planets(), jobs.ServeOptions{}).url+"sparql")
}

func TestCurl(t *testing.T) {
	curl, url := onPath(t, "curl is not installed", "curl"), serve(t, planets(), jobs.ServeOptions{Token: "t"}).url+"sparql"
	for _, arguments := range [][]string{
		{"--get", "--data-urlencode", "query=" + mars},
		{"--compressed", "--data-urlencode", "query=" + mars},
		{"--header", "Content-Type: " + queryType, "--header", "Expect: 100-continue", "--data-binary", mars},
	} {
		expectOutput(t, `"value":"Mars"`, curl, append(arguments, "--silent", "--fail", "--oauth2-bearer", "t", url)...)
	}
}

// Comunica is not told that the source is an endpoint, and with two sources it joins their answers itself.
func TestComunica(t *testing.T) {
	t.Parallel()
	node := onPath(t, "Node.js is not installed", "node")
	comunica := testenv.Tool(t, "QUADRILLE_TEST_COMUNICA", "bin/comunica-sparql")
	sky := serve(t, planets(), jobs.ServeOptions{}).url + "sparql"
	shop := serve(t, collection(t, "items", `{"code": 1, "name": "globe", "page": "http://example.org/sky/mars"}`), jobs.ServeOptions{}).url + "sparql"
	const prefixes = "PREFIX sky: <http://example.org/sky/> PREFIX ex: <http://example.org/> "
	expectOutput(t, `sky/mars> <http://example.org/sky/name> "Mars"`, node, comunica, sky, "-t", "application/n-triples", "-q",
		prefixes+"CONSTRUCT WHERE { sky:mars sky:name ?name }")
	expectOutput(t, "\nglobe,3390\r\n", node, comunica, sky, shop, "-t", "text/csv", "-q",
		prefixes+"SELECT ?name ?radius { ?item ex:name ?name ; ex:page ?planet . ?planet sky:radiusKm ?radius }")
}
