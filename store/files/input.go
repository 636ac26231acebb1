package files

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/quadrille-rdf/quadrille/store/files/internal/bsonfile"
	"github.com/quadrille-rdf/quadrille/store/files/internal/content"
	"github.com/quadrille-rdf/quadrille/store/files/internal/csvfile"
	"github.com/quadrille-rdf/quadrille/store/files/internal/hint"
	"github.com/quadrille-rdf/quadrille/store/files/internal/jsonfile"
	"github.com/quadrille-rdf/quadrille/store/files/internal/scan"
	"github.com/quadrille-rdf/quadrille/store/files/internal/xmlfile"
	"github.com/quadrille-rdf/quadrille/translate/mapping"
)

// input is the file behind an origin, ready to be read once.
type input struct {
	scan.File
	format string
	info   fs.FileInfo
}

// resolve finds an origin's file. The documents have at least the wanted fields; nil means all.
func (s *Source) resolve(origin mapping.Origin, wanted []string) (*input, error) {
	if origin.File != nil {
		return s.namedFile(origin.File, wanted)
	}
	name := origin.Collection
	if origin.Derived != nil {
		name = origin.Derived.Collection
	}
	found, err := s.find(name)
	if err != nil {
		return nil, err
	}
	return collectionFile(found, wanted)
}

func collectionFile(e entry, wanted []string) (*input, error) {
	info, err := regularFile(e.path)
	if err != nil {
		return nil, err
	}
	in := &input{File: scan.File{Name: e.place(), Open: textOpener(e.path, content.Declared(""))}, format: e.format, info: info}
	switch e.format {
	case formatJSON:
		in.Read = jsonfile.Collection
	case formatCSV:
		in.Read = csvfile.Table(csvfile.Options{Usual: ',', Wanted: wanted})
	case formatTSV:
		in.Read = csvfile.Table(csvfile.Options{Usual: '\t', Wanted: wanted})
	default:
		in.Numbering, in.Read = scan.Ordinals, bsonfile.Collection
		in.Open = func() (*content.Stream, error) { return content.OpenBinary(content.File(e.path)) }
		if e.member != nil {
			in.Read = bsonfile.Archive(*e.member)
		}
	}
	return in, nil
}

func (s *Source) namedFile(file *mapping.File, wanted []string) (*input, error) {
	name := s.pathOf(file.Path)
	info, err := regularFile(name)
	if err != nil {
		return nil, err
	}
	in := &input{File: scan.File{Name: name, Numbered: file.Numbered}, format: file.Format.String(), info: info}
	declared := content.Declared(file.Encoding)
	switch file.Format {
	case mapping.JSON:
		in.Read = jsonfile.Nodes(file)
	case mapping.CSV, mapping.TSV:
		options := csvfile.Options{
			Delimiter: file.Delimiter, Usual: ',', Required: file.Fields, Wanted: wanted, Nulls: file.Nulls, Numbered: file.Numbered,
		}
		if file.Format == mapping.TSV {
			options.Usual = '\t'
		}
		in.Read = csvfile.Table(options)
	case mapping.XML:
		if file.Encoding == "" {
			declared = xmlfile.Encoding
		}
		in.Numbering = scan.Lines
		if in.Read, err = xmlfile.Records(file, wanted); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	}
	in.Open = textOpener(name, declared)
	return in, nil
}

func textOpener(name string, declared content.Declaration) func() (*content.Stream, error) {
	return func() (*content.Stream, error) {
		stream, err := content.OpenText(content.File(name), declared)
		if err != nil {
			return nil, withoutPath(err)
		}
		stream.UseLineFeeds()
		return stream, nil
	}
}

// pathOf finds a file that a mapping names, which may have been written on another machine or system.
func (s *Source) pathOf(written string) string {
	slashed := strings.ReplaceAll(written, `\`, "/")
	candidates := []string{filepath.Join(s.folder, written), filepath.Join(s.folder, slashed)}
	if path.IsAbs(slashed) || strings.Index(slashed, ":/") == len("C") {
		candidates = []string{written, filepath.Join(s.folder, path.Base(slashed))}
	}
	for _, suffix := range append([]string{""}, compressedSuffixes...) {
		for _, candidate := range candidates {
			if _, err := os.Stat(candidate + suffix); err == nil {
				return candidate + suffix
			}
		}
	}
	return candidates[len(candidates)-1]
}

// regularFile refuses a pipe or a device, since a file is read once for each scan.
func regularFile(name string) (fs.FileInfo, error) {
	info, err := os.Stat(name)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		var siblings []string
		entries, _ := os.ReadDir(filepath.Dir(name)) // only for the hint
		for _, sibling := range entries {
			siblings = append(siblings, sibling.Name())
		}
		return nil, fmt.Errorf("%s: %w in its folder%s", name, fs.ErrNotExist, hint.Among(filepath.Base(name), siblings))
	case err != nil:
		return nil, fmt.Errorf("%s: %w", name, withoutPath(err))
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s is not a regular file", name)
	default:
		return info, nil
	}
}

// withoutPath drops the operation and the path from an error whose message will name the file anyway.
func withoutPath(err error) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		return inner.Err
	}
	return err
}
