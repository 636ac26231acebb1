package endpoint

import (
	"bytes"
	"crypto/rand"
	"embed"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/zeebo/xxh3"
)

var (
	//go:embed page/index.html
	pageHTML string
	// static is made by page/build.sh.
	//go:embed page/static
	static embed.FS
)

// pagePolicy allows only the page's own files. The nonce is for the style element that the editor adds.
const pagePolicy = "default-src 'none'; script-src 'self'; style-src 'self' 'nonce-{{nonce}}'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

// staticTypes does not leave the types to the system's table, which on some machines calls scripts plain text.
var staticTypes = map[string]string{
	"app.js": "text/javascript; charset=utf-8", "app.css": "text/css; charset=utf-8", "icon.svg": "image/svg+xml",
	"licenses.txt": "text/plain; charset=utf-8",
}

func pageRoutes(methods []string) []route {
	routes := []route{{path: "/", methods: methods, handle: sendPage}}
	for name, contentType := range staticTypes {
		routes = append(routes, route{path: "/page/" + name, methods: methods, quiet: true, handle: staticFile(name, contentType)})
	}
	return routes
}

func sendPage(x *exchange) error {
	nonce := strings.NewReplacer("{{nonce}}", rand.Text())
	header := x.writer.Header()
	header.Set("Content-Security-Policy", nonce.Replace(pagePolicy))
	header.Set("Referrer-Policy", "no-referrer")
	header.Set("Content-Type", "text/html; charset=utf-8")
	_, _ = nonce.WriteString(x.writer, pageHTML) // A client that has left needs no more.
	return nil
}

func staticFile(name, contentType string) func(*exchange) error {
	read := sync.OnceValues(func() ([]byte, error) { return static.ReadFile("page/static/" + name) })
	return func(x *exchange) error {
		content, err := read()
		if err != nil {
			return err
		}
		header := x.writer.Header()
		header.Set("Content-Type", contentType)
		header.Set("Cache-Control", "no-cache")
		header.Set("ETag", fmt.Sprintf(`"%x"`, xxh3.Hash(content)))
		http.ServeContent(x.writer, x.request, name, time.Time{}, bytes.NewReader(content))
		return nil
	}
}

func (s *server) sendOutline(x *exchange) error {
	return s.graphs.use(func(g *graph) error {
		x.writer.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(x.writer).Encode(g.outline()) // A client that has left needs no more.
		return nil
	})
}

// redirectToPage is relative, so that it holds behind a proxy that adds a prefix.
func (x *exchange) redirectToPage() error {
	page := "./"
	if strings.HasSuffix(x.request.URL.Path, "/") {
		page = "../"
	}
	x.writer.Header().Set("Location", page)
	x.status = http.StatusSeeOther
	x.writer.WriteHeader(x.status)
	return nil
}
