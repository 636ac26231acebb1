// Package hint helps with a name that was not found.
//
// It is not a supported API; use package jobs.
package hint

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/syntax"
)

const mostListed = 12

// Among returns the end of a message: the name that was probably meant, or else the first names that exist.
func Among(name string, names []string) string {
	if near, ok := syntax.Nearest(name, names); ok {
		return fmt.Sprintf("; did you mean %q?", near)
	}
	var listed []string
	for _, other := range names {
		if len(listed) == mostListed {
			listed = append(listed, "...")
			break
		}
		if quoted := fmt.Sprintf("%.60q", other); other != "" && !slices.Contains(listed, quoted) {
			listed = append(listed, quoted)
		}
	}
	if len(listed) == 0 {
		return ""
	}
	return "; it has " + strings.Join(listed, ", ")
}
