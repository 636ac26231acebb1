package files

import (
	"crypto/sha1"
	"encoding/base64"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/store/files/internal/bsonfile"
	"github.com/quadrille-rdf/quadrille/store/files/internal/content"
	"github.com/quadrille-rdf/quadrille/store/files/internal/hint"
)

const (
	formatJSON    = "JSON"
	formatBSON    = "BSON"
	formatCSV     = "CSV"
	formatTSV     = "TSV"
	formatArchive = "a mongodump archive"
	// formatNone is that of a collection whose metadata was dumped without documents.
	formatNone = ""
)

var (
	compressedSuffixes = []string{".gz", ".zst"}
	formatsByExtension = map[string]string{
		".json": formatJSON, ".jsonl": formatJSON, ".ndjson": formatJSON, ".bson": formatBSON,
		".csv": formatCSV, ".tsv": formatTSV, ".archive": formatArchive, ".agz": formatArchive,
	}
	// systemDatabases come with a dump of a whole server.
	systemDatabases = []string{"admin", "config", "local"}
)

// dumpDepth is how far below the folder a dump's files are looked for, as in dump/shop/orders.bson.
const dumpDepth = 2

// entry is a collection.
type entry struct {
	name, path, format string
	// stem is the file's name without its extensions. mongodump escapes the collection's name in it.
	stem string
	// member is set for a collection in an archive.
	member *bsonfile.Member
}

func (e entry) place() string {
	if e.member == nil {
		return e.path
	}
	return fmt.Sprintf("%s (%s.%s)", e.path, e.member.Database, e.name)
}

func (e entry) isNamed(name string) bool {
	if e.member != nil {
		return name == e.name || name == e.member.Database+"."+e.name
	}
	return name == e.name || name == e.stem || e.format == formatBSON && e.stem == shortenedStem(name)
}

// shortenedStem is how mongodump calls the file of a collection whose name is too long.
func shortenedStem(name string) string {
	const kept = 208
	escaped, hash := url.QueryEscape(name), sha1.Sum([]byte(name))
	return escaped[:min(kept, len(escaped))] + "%24" + base64.RawURLEncoding.EncodeToString(hash[:])
}

// Collections returns the names of the source's collections, sorted.
func (s *Source) Collections() ([]string, error) {
	var all []entry
	for depth := 0; depth <= dumpDepth; depth++ {
		entries, err := s.list(depth)
		if err != nil {
			return nil, err
		}
		all = append(all, entries...)
	}
	var names []string
	for _, e := range all {
		if e.format != formatNone {
			names = append(names, e.name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names), nil
}

// find returns the collection of that name which lies nearest to the top of the folder.
func (s *Source) find(name string) (entry, error) {
	for depth := 0; depth <= dumpDepth; depth++ {
		entries, err := s.list(depth)
		if err != nil {
			return entry{}, err
		}
		if entries = slices.DeleteFunc(entries, func(e entry) bool { return !e.isNamed(name) }); len(entries) > 0 {
			return onlyOne(name, entries)
		}
	}
	names, err := s.Collections()
	if err != nil {
		return entry{}, err
	}
	advice := hint.Among(name, names)
	if len(names) == 0 {
		advice = "; a collection is a .json, .jsonl, .ndjson, .bson, .csv or .tsv file, or part of a mongodump archive"
	}
	return entry{}, fmt.Errorf("%s has no collection %q%s", s.path, name, advice)
}

func onlyOne(name string, entries []entry) (entry, error) {
	first := entries[0]
	switch entries = slices.DeleteFunc(entries, func(e entry) bool { return e.format == formatNone }); len(entries) {
	case 0:
		return entry{}, fmt.Errorf("%s: the dump has no documents for %q: dump a view with --viewsAsCollections, or export it",
			first.path, name)
	case 1:
		return entries[0], nil
	}
	advice := "remove one, or name a single file or database folder as the source"
	if member := entries[0].member; member != nil && entries[0].path == entries[1].path {
		advice = fmt.Sprintf("dump one database, or write %q in the mapping", member.Database+"."+name)
	}
	return entry{}, fmt.Errorf("collection %q is in both %s and %s: %s", name, entries[0].place(), entries[1].place(), advice)
}

// list returns the collections that lie so many folders down.
func (s *Source) list(depth int) ([]entry, error) {
	switch {
	case s.path != s.folder && depth == 0:
		return s.listFile()
	case s.path != s.folder:
		return nil, nil
	case depth > 0:
		return listDumps(s.folder, depth), nil
	}
	entries, err := listFolder(s.folder)
	if err != nil {
		return nil, err
	}
	var all []entry
	for _, e := range entries {
		if e.format != formatArchive {
			all = append(all, e)
			continue
		}
		members, err := s.listArchive(e.path)
		if err != nil {
			return nil, err
		}
		all = append(all, members...)
	}
	return all, nil
}

// listFile knows an archive by its content, as it has no usual extension.
func (s *Source) listFile() ([]entry, error) {
	if members, err := s.listArchive(s.path); err != nil || len(members) > 0 {
		return members, err
	}
	if e, ok := entryOf(s.path); ok && e.format != formatArchive {
		return []entry{e}, nil
	}
	return nil, nil
}

func listFolder(folder string) ([]entry, error) {
	children, err := os.ReadDir(folder)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", folder, withoutPath(err))
	}
	var entries []entry
	for _, child := range children {
		if e, ok := entryOf(filepath.Join(folder, child.Name())); ok && !child.IsDir() && !isHidden(child.Name()) {
			entries = append(entries, e)
		}
	}
	// mongodump describes itself in prelude.json.
	return slices.DeleteFunc(entries, func(e entry) bool { return e.name == "prelude" && e.format == formatJSON }), nil
}

// listDumps looks only for mongodump's files, and passes over folders that it may not read.
func listDumps(folder string, depth int) []entry {
	if depth == 0 {
		entries, _ := listFolder(folder)
		return slices.DeleteFunc(entries, func(e entry) bool { return e.format != formatBSON && e.format != formatNone })
	}
	var entries []entry
	children, _ := os.ReadDir(folder)
	for _, child := range children {
		if child.IsDir() && !isHidden(child.Name()) && !slices.Contains(systemDatabases, child.Name()) {
			entries = append(entries, listDumps(filepath.Join(folder, child.Name()), depth-1)...)
		}
	}
	return entries
}

func isHidden(name string) bool { return strings.HasPrefix(name, ".") }

func entryOf(path string) (entry, bool) {
	stem := filepath.Base(path)
	if extension := filepath.Ext(stem); slices.Contains(compressedSuffixes, strings.ToLower(extension)) {
		stem = strings.TrimSuffix(stem, extension)
	}
	if stem == "archive" { // what mongodump calls an archive that it is told to put in a folder
		return entry{path: path, format: formatArchive}, true
	}
	extension := filepath.Ext(stem)
	format, ok := formatsByExtension[strings.ToLower(extension)]
	stem = strings.TrimSuffix(stem, extension)
	if described, isMetadata := strings.CutSuffix(stem, ".metadata"); isMetadata && format == formatJSON {
		stem, format = described, formatNone
	}
	e := entry{name: stem, stem: stem, path: path, format: format}
	if name, err := url.QueryUnescape(stem); err == nil && (format == formatBSON || format == formatNone) {
		e.name = name
	}
	return e, ok
}

// listArchive returns nothing for a file that is no archive.
func (s *Source) listArchive(path string) ([]entry, error) {
	info, err := regularFile(path)
	if err != nil {
		return nil, err
	}
	entries, err := s.archives.get(path, info, func() ([]entry, error) { return readArchiveList(path) })
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, withoutPath(err))
	}
	return slices.Clone(entries), nil
}

func readArchiveList(path string) ([]entry, error) {
	stream, err := content.OpenBinary(content.File(path))
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	if !bsonfile.IsArchive(stream) {
		return nil, nil
	}
	members, err := bsonfile.Members(stream)
	var entries []entry
	for _, member := range members {
		e := entry{name: member.Collection, path: path, format: formatArchive, member: &member}
		if member.Type == "view" || member.Type == "timeseries" {
			e.format = formatNone
		}
		if !slices.Contains(systemDatabases, member.Database) {
			entries = append(entries, e)
		}
	}
	return entries, err
}
