// Package archive names dumps by their time, describes them in manifests, and removes the old ones.
//
// It is not a supported API; use package jobs.
package archive

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"
)

var (
	directive = regexp.MustCompile(`%.?`)
	// layouts has the time package's layout for each directive. Each gives as many digits as it has itself.
	layouts      = map[string]string{"%Y": "2006", "%m": "01", "%d": "02", "%H": "15", "%M": "04", "%S": "05"}
	globSpecials = strings.NewReplacer(`\`, `\\`, `*`, `\*`, `?`, `\?`, `[`, `\[`)
)

// Pattern is an output's path, in which directives such as %Y stand for a time in UTC.
type Pattern struct {
	// folder has no directive, and rest, which has slashes, lies in it.
	folder, rest string
}

// ParsePattern checks the directives.
func ParsePattern(path string) (Pattern, error) {
	for _, found := range directive.FindAllString(path, -1) {
		if found != "%%" && layouts[found] == "" {
			return Pattern{}, fmt.Errorf("output %s: %q is not one of %%Y, %%m, %%d, %%H, %%M, %%S and %%%%", path, found)
		}
	}
	fixed, _, _ := strings.Cut(path, "%")
	folder, _ := filepath.Split(fixed)
	return Pattern{folder: folder, rest: filepath.ToSlash(path[len(folder):])}, nil
}

// HasTime reports whether different times may give different paths.
func (p Pattern) HasTime() bool { return strings.Contains(strings.ReplaceAll(p.rest, "%%", ""), "%") }

// Path returns the path for a time.
func (p Pattern) Path(at time.Time) string {
	return p.folder + filepath.FromSlash(fill(p.rest, at.UTC().Format))
}

func fill(text string, digits func(layout string) string) string {
	return directive.ReplaceAllStringFunc(text, func(found string) string {
		if found == "%%" {
			return "%"
		}
		return digits(layouts[found])
	})
}

// glob matches, within the folder, the paths of all times.
func (p Pattern) glob() string {
	return fill(globSpecials.Replace(p.rest), func(layout string) string { return strings.Repeat("[0-9]", len(layout)) })
}

// naming returns the pattern of the file that was written, where p names only its folder.
func (p Pattern) naming(file string) Pattern {
	if p.rest == "" || strings.HasSuffix(p.rest, "/") {
		p.rest += strings.ReplaceAll(filepath.Base(file), "%", "%%")
	}
	return p
}

// MakeFolders makes the folders whose names hold the time.
func (p Pattern) MakeFolders(at time.Time) error {
	if !strings.Contains(p.rest, "/") {
		return nil
	}
	return os.MkdirAll(filepath.Dir(p.Path(at)), 0o777)
}

// RemoveFolders removes those of them that are empty.
func (p Pattern) RemoveFolders(at time.Time) {
	folder := p.Path(at)
	for range strings.Count(p.rest, "/") {
		folder = filepath.Dir(folder)
		if info, err := os.Lstat(folder); err != nil || !info.IsDir() || os.Remove(folder) != nil {
			return
		}
	}
}
