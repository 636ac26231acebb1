package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/pipeline"
	"github.com/quadrille-rdf/quadrille/store/files"
	"github.com/quadrille-rdf/quadrille/store/mongo"
	"github.com/quadrille-rdf/quadrille/store/sqldb"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
)

// ErrNoSource is wrapped by the error of a mapping that reads a source which is not given.
var ErrNoSource = errors.New("no source is given")

// OpenSources opens the sources that a mapping reads, as one, and binds the mapping to the columns of SQL tables.
// The error wraps mapping.Faults if the mapping does not fit a source.
func OpenSources(ctx context.Context, config Config, m *mapping.Mapping) (_ pipeline.Source, err error) {
	readers := map[string][]*mapping.TriplesMap{}
	for _, t := range m.TriplesMaps {
		address, err := config.addressOf(t, m)
		if err != nil {
			return nil, Invalid(err)
		}
		readers[address] = append(readers[address], t)
	}
	all := &router{routes: map[route]pipeline.Source{}}
	defer func() {
		if err != nil {
			_ = all.Close(ctx)
		}
	}()
	b := binder{tables: map[*mapping.TriplesMap]mapping.Table{}}
	for _, address := range slices.Sorted(maps.Keys(readers)) {
		source, err := openAddress(ctx, address)
		if err != nil {
			return nil, err
		}
		all.sources = append(all.sources, source)
		if err := b.add(ctx, source, readers[address]); err != nil {
			return nil, err
		}
		for _, t := range readers[address] {
			all.routes[routeOf(t.Source.Origin)] = source
		}
	}
	if faults := append(b.faults, m.BindColumns(b.tables)...); faults != nil {
		return nil, Invalid(faults)
	}
	if len(all.sources) == 1 {
		return all.sources[0], nil
	}
	return all, nil
}

// addressOf returns the source of a triples map. A file is in the mapping's folder unless a folder is given.
func (c *Config) addressOf(t *mapping.TriplesMap, m *mapping.Mapping) (string, error) {
	origin, address := t.Source.Origin, c.Source
	if name := origin.Source; name != "" {
		described, isDescribed := m.Databases[name]
		if isDescribed && len(m.Databases) == 1 && sqldb.Handles(c.Source) {
			described = c.Source
		}
		if address = cmp.Or(c.namedSource(name), described); address == "" {
			return "", fmt.Errorf("%w for triples map %s; name one with --source %s=SOURCE", ErrNoSource, t.Name, name)
		}
	} else if origin.File != nil && (address == "" || sqldb.Handles(address) || isMongo(address)) {
		address = filepath.Dir(c.Mappings[0])
	}
	if address == "" {
		return "", fmt.Errorf("%w; name a database or a folder with --source", ErrNoSource)
	}
	return address, nil
}

// namedSource falls back on a name in another case, as the environment's are.
func (c *Config) namedSource(name string) string {
	for _, other := range slices.Sorted(maps.Keys(c.Sources)) {
		if c.Sources[name] == "" && strings.EqualFold(other, name) {
			return c.Sources[other]
		}
	}
	return c.Sources[name]
}

// binder gathers the tables of triples maps, and the faults of those that have none.
type binder struct {
	tables map[*mapping.TriplesMap]mapping.Table
	faults mapping.Faults
}

func (b *binder) add(ctx context.Context, source pipeline.Source, readers []*mapping.TriplesMap) error {
	database, isSQL := source.(*sqldb.Source)
	if !isSQL {
		for _, t := range readers {
			if t.Source.Origin.Query != "" {
				b.faults = append(b.faults, t.Fault(t.Place, errors.New("an SQL query needs a postgres://, mysql:// or sqlite: source")))
			}
		}
		return nil
	}
	tables, err := database.Bind(ctx, readers)
	maps.Copy(b.tables, tables)
	if faults, ok := errors.AsType[mapping.Faults](err); ok {
		b.faults, err = append(b.faults, faults...), nil
	}
	return err
}

func isMongo(address string) bool {
	return strings.HasPrefix(address, "mongodb://") || strings.HasPrefix(address, "mongodb+srv://")
}

func openAddress(ctx context.Context, address string) (source pipeline.Source, err error) {
	switch {
	case isMongo(address):
		if source, err = mongo.Open(ctx, address); errors.As(err, new(mongo.AddressError)) {
			err = Invalid(err)
		}
	case sqldb.Handles(address):
		if source, err = sqldb.Open(ctx, address); errors.Is(err, sqldb.ErrAddress) {
			err = Invalid(err)
		}
	default:
		if _, err := os.Stat(address); err != nil {
			return nil, Invalid(unknownSource(address, err))
		}
		source, err = files.Open(address)
	}
	if err != nil {
		return nil, err
	}
	return source, nil
}

// schemePattern wants two characters, since one is a drive's letter.
var schemePattern = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9+.-]+:`)

// unknownSource does not repeat a name that may be a mistyped URI with a password.
func unknownSource(name string, cause error) error {
	switch {
	case schemePattern.MatchString(name) || strings.Contains(name, "@") || strings.Contains(strings.ToLower(name), "password="):
		return errors.New("the source is neither a database's URI nor a path that exists; " +
			"use mongodb://, mongodb+srv://, postgres:// or mysql:// and HOST/DATABASE, sqlite:FILE, or a path")
	case errors.Is(cause, fs.ErrNotExist):
		return fmt.Errorf("the source %s does not exist", name)
	default:
		return fmt.Errorf("opening the source: %w", cause)
	}
}
