package manual

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/bench/testenv"
)

var (
	checkout = os.DirFS(testenv.Root())

	fenced    = regexp.MustCompile("(?ms)^```.*?^```")
	codeSpan  = regexp.MustCompile("`[^`\n]*`")
	link      = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	heading   = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInSlug = regexp.MustCompile(`[^\pL\pN _-]`)
)

func TestLinksResolve(t *testing.T) {
	for _, page := range append(pages(t), "README.md") {
		for _, target := range links(t, page) {
			file, anchor, hasAnchor := strings.Cut(target, "#")
			if _, err := fs.Stat(checkout, file); err != nil {
				t.Errorf("%s links to %s, which does not exist", page, file)
			} else if hasAnchor && !slices.Contains(anchors(t, file), anchor) {
				t.Errorf("%s links to %s, and that page has no such heading", page, target)
			}
		}
	}
}

func TestTheREADMEListsEveryPage(t *testing.T) {
	listed := links(t, "README.md")
	for _, page := range pages(t) {
		if !slices.Contains(listed, page) {
			t.Errorf("the README has no link to %s", page)
		}
	}
}

func pages(t *testing.T) []string {
	found, err := fs.Glob(checkout, "docs/*.md")
	if len(found) == 0 {
		t.Fatal("docs/ has no pages: ", err)
	}
	return found
}

// links returns a page's relative links, as paths from the top of the checkout.
func links(t *testing.T, page string) (targets []string) {
	for _, match := range link.FindAllStringSubmatch(codeSpan.ReplaceAllString(prose(t, page), ""), -1) {
		switch target := match[1]; {
		case target[0] == '#':
			targets = append(targets, page+target)
		case !strings.Contains(target, "://"):
			targets = append(targets, path.Join(path.Dir(page), target))
		}
	}
	return targets
}

// anchors names a page's headings as GitHub does.
func anchors(t *testing.T, page string) (names []string) {
	for _, match := range heading.FindAllStringSubmatch(prose(t, page), -1) {
		names = append(names, strings.ReplaceAll(notInSlug.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-"))
	}
	return names
}

func prose(t *testing.T, page string) string { return fenced.ReplaceAllString(read(t, page), "") }

func read(t *testing.T, name string) string {
	t.Helper()
	text, err := fs.ReadFile(checkout, name)
	must(t, err)
	return string(text)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
