package engine

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"go.mongodb.org/mongo-driver/v2/x/mongo/driver/connstring"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/store/files"
	"github.com/quadrille-rdf/quadrille/store/mongo"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
)

// schemePattern wants two characters, since one is a drive's letter.
var schemePattern = regexp.MustCompile(`^([A-Za-z][A-Za-z0-9+.-]+):`)

// OpenSource opens the source that a user names. Where none is named and the mapping names its own files, it opens
// the folder of mappingFile.
func OpenSource(ctx context.Context, name string, m *mapping.Mapping, mappingFile string) (pipeline.Source, error) {
	if name == "" {
		if !slices.ContainsFunc(m.TriplesMaps, func(t *mapping.TriplesMap) bool { return t.Source.Origin.File != nil }) {
			return nil, Invalid(errors.New("no source is given; name a MongoDB database or a folder with --source"))
		}
		name = filepath.Dir(mappingFile)
	}
	if strings.HasPrefix(name, "mongodb://") || strings.HasPrefix(name, "mongodb+srv://") {
		return openMongo(ctx, name)
	}
	if _, err := os.Stat(name); err != nil {
		return nil, Invalid(unknownSource(name, err))
	}
	source, err := files.Open(name)
	if err != nil {
		return nil, err
	}
	return source, nil
}

func openMongo(ctx context.Context, uri string) (pipeline.Source, error) {
	source, err := mongo.Open(ctx, uri)
	if err == nil {
		return source, nil
	}
	// Parsing a mongodb+srv URI asks the name server, so its failure need not be the user's.
	if strings.HasPrefix(uri, "mongodb://") {
		if parts, malformed := connstring.ParseAndValidate(uri); malformed != nil || parts.Database == "" {
			return nil, Invalid(err)
		}
	}
	return nil, err
}

// unknownSource does not repeat a name that may be a mistyped URI with a password.
func unknownSource(name string, cause error) error {
	const advice = "use mongodb://HOST/DATABASE, mongodb+srv://HOST/DATABASE or a path"
	if match := schemePattern.FindStringSubmatch(name); match != nil {
		if slices.Contains([]string{"postgres", "postgresql", "mysql", "mariadb", "sqlite", "jdbc"}, strings.ToLower(match[1])) {
			return fmt.Errorf("SQL sources (%s) are not supported; %s", match[1], advice)
		}
	} else if !strings.Contains(name, "@") {
		if errors.Is(cause, fs.ErrNotExist) {
			return fmt.Errorf("the source %s does not exist", name)
		}
		return fmt.Errorf("opening the source: %w", cause)
	}
	return errors.New("the source is neither a MongoDB URI nor a path that exists; " + advice)
}
