package endpoint

import (
	"errors"
	"io"
	"mime"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/quadrille-rdf/quadrille/jobs/internal/engine"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/syntax"
)

const (
	formType   = "application/x-www-form-urlencoded"
	queryType  = "application/sparql-query"
	updateType = "application/sparql-update"
)

var errUpdate = refusal{http.StatusForbidden, "SPARQL Update is not supported: the graph is read-only, so write to its source instead"}

// parameters returns those of the URL and of the body. A query that is posted directly becomes one of them.
func (s *server) parameters(x *exchange) (url.Values, error) {
	if int64(len(x.request.URL.RawQuery)) > s.MaxRequestSize {
		return nil, refusef(http.StatusRequestURITooLong, "the URL is longer than the limit of %d bytes", s.MaxRequestSize)
	}
	values, err := parseForm(x.request.URL.RawQuery)
	if err == nil && x.request.Method == http.MethodPost {
		err = s.addBody(values, x)
	}
	if err == nil && values.Has("update") {
		err = errUpdate
	}
	return values, err
}

// parseForm takes a semicolon as text, as clients that leave it unescaped in a query mean it.
func parseForm(form string) (url.Values, error) {
	values, err := url.ParseQuery(strings.ReplaceAll(form, ";", "%3B"))
	if err != nil {
		return nil, refusef(http.StatusBadRequest, "the parameters are not URL-encoded: %v", err)
	}
	return values, nil
}

func (s *server) addBody(values url.Values, x *exchange) error {
	mediaType, err := bodyType(x.request.Header)
	if err != nil {
		return err
	}
	body, err := s.readBody(x)
	if err != nil {
		return err
	}
	if mediaType == queryType {
		values.Add("query", body)
		return nil
	}
	form, err := parseForm(body)
	for name, more := range form {
		values[name] = append(values[name], more...)
	}
	return err
}

func bodyType(header http.Header) (string, error) {
	mediaType, parameters, _ := mime.ParseMediaType(header.Get("Content-Type"))
	charset, encoding := strings.ToLower(parameters["charset"]), strings.ToLower(header.Get("Content-Encoding"))
	switch {
	case mediaType == updateType:
		return "", errUpdate
	case mediaType != queryType && mediaType != formType:
		return "", refusef(http.StatusUnsupportedMediaType, "the Content-Type of a POST must be %s or %s", queryType, formType)
	// A form is ASCII, whatever its client calls it, and its escapes are checked later.
	case mediaType == queryType && !slices.Contains([]string{"", "utf-8", "utf8", "us-ascii"}, charset):
		return "", refusef(http.StatusUnsupportedMediaType, "a query must be in UTF-8, and not in %q", syntax.Clip(charset))
	case encoding != "" && encoding != "identity":
		return "", refusef(http.StatusUnsupportedMediaType, "a request's body cannot be compressed")
	}
	return mediaType, nil
}

func (s *server) readBody(x *exchange) (string, error) {
	body, err := io.ReadAll(http.MaxBytesReader(x.writer, x.request.Body, s.MaxRequestSize))
	switch _, tooLarge := errors.AsType[*http.MaxBytesError](err); {
	case tooLarge:
		return "", refusef(http.StatusRequestEntityTooLarge, "the request is larger than the limit of %d bytes", s.MaxRequestSize)
	case errors.Is(err, os.ErrDeadlineExceeded):
		return "", refusef(http.StatusRequestTimeout, "the request did not arrive within %s", requestTimeout)
	case err != nil:
		return "", refusef(http.StatusBadRequest, "reading the request: %v", err)
	}
	return string(body), nil
}

func (x *exchange) statement(values url.Values) (statement engine.Statement, err error) {
	switch queries := values["query"]; {
	case len(queries) == 0:
		return statement, refusef(http.StatusBadRequest, "the request has no query parameter; a query that is the whole body needs the Content-Type %s", queryType)
	case len(queries) > 1:
		return statement, refusef(http.StatusBadRequest, "the request has %d queries, and may have only one", len(queries))
	case !utf8.ValidString(queries[0]):
		return statement, refusef(http.StatusBadRequest, "the query is not valid UTF-8")
	}
	// A copy does not keep the rest of the request alive in the cache of plans.
	statement.Text, statement.Base = strings.Clone(values.Get("query")), x.endpointIRI()
	if statement.DefaultGraphs, err = graphNames(values, "default-graph-uri"); err != nil {
		return statement, err
	}
	statement.NamedGraphs, err = graphNames(values, "named-graph-uri")
	return statement, err
}

// graphNames passes over empty values, which forms send for a field that is left blank.
func graphNames(values url.Values, parameter string) (names []string, _ error) {
	for _, name := range values[parameter] {
		if name == "" {
			continue
		}
		if !rdf.HasScheme(name) || !rdf.ValidIRI(name) {
			return nil, refusef(http.StatusBadRequest, "%s: %q is not an absolute IRI", parameter, syntax.Clip(name))
		}
		names = append(names, strings.Clone(name))
	}
	slices.Sort(names)
	return slices.Compact(names), nil
}

// maxHostLength is that of a DNS name with a port.
const maxHostLength = 260

// endpointIRI is the endpoint as this client knows it.
func (x *exchange) endpointIRI() string {
	scheme, path := "http://", "/sparql"
	if x.request.TLS != nil || x.request.Header.Get("X-Forwarded-Proto") == "https" {
		scheme = "https://"
	}
	if x.request.URL.Path == "/sparql/" {
		path += "/"
	}
	if host := x.request.Host; host != "" && len(host) <= maxHostLength && rdf.ValidIRI(scheme+host+path) {
		return scheme + host + path
	}
	return scheme + "localhost" + path
}
