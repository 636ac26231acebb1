// Package layout states which part of the module may import which. Its test holds the module to that.
//
// It is not a supported API; use package jobs.
package layout

import (
	"fmt"
	"slices"
	"strings"
)

const module = "github.com/quadrille-rdf/quadrille/"

// layers lists the top-level folders. Each may import itself and those after it.
var layers = []string{"bench", "cmd", "jobs", "store", "pipeline", "translate"}

// clients reach a database or a broker.
var clients = []string{
	"database/sql", "go.mongodb.org/mongo-driver/v2/mongo", "go.mongodb.org/mongo-driver/v2/x/mongo",
	"github.com/jackc/pgx", "github.com/go-sql-driver/mysql", "modernc.org/sqlite", "github.com/nats-io",
	"github.com/cockroachdb/pebble",
}

// outside reach files, processes or the network.
var outside = []string{"os", "io/ioutil", "log", "net", "syscall", "golang.org/x/sys", "golang.org/x/term"}

// textOnly lie below one of outside, but only parse and print.
var textOnly = []string{"net/url", "net/netip"}

func within(path string, roots []string) bool {
	return slices.ContainsFunc(roots, func(root string) bool { return path == root || strings.HasPrefix(path, root+"/") })
}

func layerOf(path string) string {
	layer, _, _ := strings.Cut(path, "/")
	return layer
}

// Check says why a file that is no test, given by its path in the module, must not import these packages.
func Check(file string, imports []string) []error {
	layer := layerOf(file)
	if !slices.Contains(layers, layer) {
		return []error{fmt.Errorf("%s: Go code belongs in one of %s", file, strings.Join(layers, ", "))}
	}
	var faults []error
	for _, path := range imports {
		if reason := objection(layer, path); reason != "" {
			faults = append(faults, fmt.Errorf("%s imports %s: %s", file, path, reason))
		}
	}
	return faults
}

func objection(layer, path string) string {
	own, isOwn := strings.CutPrefix(path, module)
	switch {
	case path == "C":
		return "the module uses no cgo"
	case isOwn && slices.Index(layers, layerOf(own)) < slices.Index(layers, layer):
		return "imports run one way: " + strings.Join(layers, " -> ")
	case (layer == "pipeline" || layer == "translate") && within(path, clients):
		return "only store and the layers above it know a database"
	case layer == "translate" && within(path, outside) && !within(path, textOnly):
		return "translate does no I/O"
	}
	return ""
}
