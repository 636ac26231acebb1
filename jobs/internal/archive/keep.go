package archive

// A file is removed only if three things agree that it is an old dump of ours: the pattern gives its name, a manifest
// that records this pattern and that time lists it, and its checksum is still the manifest's.

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"time"
)

// splitNumber is what --split puts before the extensions, of which there are at most two.
var splitNumber = regexp.MustCompile(`\.[0-9]{5,}((?:\.[^.]*){0,2})$`)

// Keep removes the dumps before the one just written to a path at a time, but for the latest count-1 of them.
// It returns a fault for each that it had to leave.
func (p Pattern) Keep(ctx context.Context, count int, path string, at time.Time) (faults []error) {
	p = p.naming(path)
	count--
	for _, m := range p.dumps() {
		switch {
		case !m.Time.Before(at):
		case count > 0:
			// A dump that has lost a file is no backup, and must not push a whole one out.
			if p.isPresent(m) {
				count--
			}
		default:
			if err := p.remove(ctx, m); err != nil {
				faults = append(faults, fmt.Errorf("the old dump %s is left in place: %w", p.Path(m.Time), err))
			}
		}
	}
	return faults
}

// dumps returns the manifests that the pattern has written, the latest first.
func (p Pattern) dumps() (found []Manifest) {
	folder := os.DirFS(cmp.Or(p.folder, "."))
	names, _ := fs.Glob(folder, p.glob()+manifestSuffix)
	for _, name := range names {
		var m Manifest
		if text, err := fs.ReadFile(folder, name); err == nil && json.Unmarshal(text, &m) == nil && p.wrote(m, name) {
			found = append(found, m)
		}
	}
	slices.SortFunc(found, func(a, b Manifest) int { return b.Time.Compare(a.Time) })
	return found
}

func (p Pattern) wrote(m Manifest, name string) bool {
	base := filepath.Base(p.Path(m.Time))
	return m.Format == manifestFormat && m.Version == manifestVersion && m.Pattern == p.rest &&
		name == fill(p.rest, m.Time.UTC().Format)+manifestSuffix &&
		!slices.ContainsFunc(m.Files, func(file File) bool {
			return file.Name != base && splitNumber.ReplaceAllString(file.Name, "$1") != base || filepath.Base(file.Name) != file.Name
		})
}

func (p Pattern) pathOf(m Manifest, file File) string {
	return filepath.Join(filepath.Dir(p.Path(m.Time)), file.Name)
}

func (p Pattern) isPresent(m Manifest) bool {
	return !slices.ContainsFunc(m.Files, func(file File) bool {
		info, err := os.Stat(p.pathOf(m, file))
		return err != nil || info.Size() != file.Bytes
	})
}

// remove takes the manifest last, so that a removal that was cut short is completed by the next.
func (p Pattern) remove(ctx context.Context, m Manifest) error {
	var paths []string
	for _, listed := range m.Files {
		path := p.pathOf(m, listed)
		info, err := os.Lstat(path)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		var found File
		if err == nil && info.Mode().IsRegular() && info.Size() == listed.Bytes {
			found, err = describe(ctx, path, false)
		}
		if err != nil {
			return err
		}
		if found != listed {
			return fmt.Errorf("%s is not what its manifest describes", listed.Name)
		}
		paths = append(paths, path)
	}
	for _, path := range append(paths, p.Path(m.Time)+manifestSuffix) {
		if err := os.Remove(path); err != nil {
			return err
		}
	}
	p.RemoveFolders(m.Time)
	return nil
}
