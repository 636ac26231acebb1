// Package remote is the client of the SPARQL 1.1 Protocol that SERVICE uses. It calls only listed endpoints.
//
// It is not a supported API; use package jobs.
package remote

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"time"
	"unicode/utf8"

	"github.com/quadrille-rdf/quadrille/pipeline/op"
	"github.com/quadrille-rdf/quadrille/store/results"
	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

const (
	maxRedirects   = 5
	connectTimeout = 10 * time.Second
	// maxAnswerBytes bounds one answer, which is held in memory.
	maxAnswerBytes = 512 << 20
	accepted       = "application/sparql-results+json, application/sparql-results+xml;q=0.9"
)

// Client may be used concurrently.
type Client struct {
	// allowed has the listed URLs, which may carry credentials, by their normal form.
	allowed map[string]*url.URL
	http    *http.Client
	answers atomic.Uint64
}

// New returns a client of these endpoints. An entry that CheckEndpoint refuses allows nothing.
func New(allowed []string) *Client {
	client := &Client{allowed: map[string]*url.URL{}, http: &http.Client{
		Transport: &http.Transport{
			Proxy: http.ProxyFromEnvironment, DialContext: (&net.Dialer{Timeout: connectTimeout}).DialContext,
			TLSHandshakeTimeout: connectTimeout, IdleConnTimeout: time.Minute, ForceAttemptHTTP2: true,
		},
		// Go would follow most redirects with a GET that has lost the query.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
	for _, endpoint := range allowed {
		if parsed, err := parseEndpoint(endpoint); err == nil {
			client.allowed[normalForm(parsed)] = parsed
		}
	}
	return client
}

// Close closes the connections that are kept for later requests.
func (c *Client) Close() { c.http.CloseIdleConnections() }

// CheckEndpoint fails unless the endpoint is an HTTP or HTTPS URL.
func CheckEndpoint(endpoint string) error {
	_, err := parseEndpoint(endpoint)
	return err
}

func parseEndpoint(endpoint string) (*url.URL, error) {
	parsed, err := url.Parse(endpoint)
	if err != nil || parsed.Scheme != "http" && parsed.Scheme != "https" || parsed.Hostname() == "" {
		return nil, errors.New("an endpoint must be an http:// or https:// URL")
	}
	return parsed, nil
}

// normalForm has no credentials, so messages may show it.
func normalForm(endpoint *url.URL) string {
	defaultPort := map[string]string{"http": ":80", "https": ":443"}[endpoint.Scheme]
	normal := url.URL{
		Scheme: endpoint.Scheme, Host: strings.TrimSuffix(strings.ToLower(endpoint.Host), defaultPort),
		Path: cmp.Or(endpoint.Path, "/"), RawPath: endpoint.RawPath, RawQuery: endpoint.RawQuery,
	}
	return normal.String()
}

// Select sends a SELECT query, and returns its variables and rows. Blank nodes get labels that no other answer has.
func (c *Client) Select(ctx context.Context, endpoint, query string) (vars []string, rows [][]rdf.Term, err error) {
	parsed, err := parseEndpoint(endpoint)
	if err != nil {
		return nil, nil, fmt.Errorf("%w: %w that --allow-service lists", op.ErrServiceRefused, err)
	}
	table, err := c.fetch(ctx, parsed, query)
	if err == nil {
		err = c.validate(table)
	}
	if err != nil {
		return nil, nil, fmt.Errorf("endpoint <%s>: %w", normalForm(parsed), err)
	}
	return table.Vars, table.Rows, nil
}

func (c *Client) fetch(ctx context.Context, endpoint *url.URL, query string) (*results.Table, error) {
	reason := ""
	for range 1 + maxRedirects {
		listed := c.allowed[normalForm(endpoint)]
		if listed == nil {
			return nil, fmt.Errorf("%s%w; to allow it, pass --allow-service %s", reason, op.ErrServiceRefused, normalForm(endpoint))
		}
		table, next, err := c.post(ctx, listed, query)
		if next == nil {
			return table, err
		}
		endpoint, reason = next, "redirected: "
	}
	return nil, fmt.Errorf("more than %d redirects", maxRedirects)
}

// post returns an answer, or the place to which the endpoint redirects.
func (c *Client) post(ctx context.Context, endpoint *url.URL, query string) (*results.Table, *url.URL, error) {
	form := url.Values{"query": {query}}.Encode()
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, endpoint.String(), strings.NewReader(form))
	if err != nil {
		return nil, nil, err
	}
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	request.Header.Set("Accept", accepted)
	request.Header.Set("User-Agent", "quadrille")
	response, err := c.http.Do(request)
	if wrapped, ok := errors.AsType[*url.Error](err); ok {
		return nil, nil, wrapped.Err
	} else if err != nil {
		return nil, nil, err
	}
	defer response.Body.Close()
	if next, err := response.Location(); err == nil && response.StatusCode/100 == 3 {
		return nil, next, nil
	}
	table, err := readAnswer(response)
	return table, nil, err
}

func readAnswer(response *http.Response) (*results.Table, error) {
	limited := &io.LimitedReader{R: response.Body, N: maxAnswerBytes}
	body := bufio.NewReader(limited)
	start, _ := body.Peek(200)
	if response.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("status %d %s: %q", response.StatusCode, http.StatusText(response.StatusCode), bytes.TrimSpace(start))
	}
	// Servers often label results with a general media type, so the first character decides.
	read := results.ReadJSON
	unmarked := bytes.TrimPrefix(start, []byte("\uFEFF"))
	if bytes.HasPrefix(bytes.TrimSpace(unmarked), []byte("<")) {
		read = results.ReadXML
	}
	_, _ = body.Discard(len(start) - len(unmarked))
	table, err := read(body)
	if err != nil && limited.N == 0 {
		return nil, fmt.Errorf("the answer is larger than %d MiB", maxAnswerBytes>>20)
	}
	return table, err
}

// validate makes sure that every term can be written and read back.
func (c *Client) validate(table *results.Table) error {
	if table.Boolean != nil {
		return errors.New("the answer to a SELECT is a boolean")
	}
	scope := fmt.Sprintf("%s%d_", rdf.ServiceLabelPrefix, c.answers.Add(1))
	for number, row := range table.Rows {
		for i, term := range row {
			if term.Kind == rdf.Blank {
				row[i].Value = scope + rdf.LabelSafe.Encode(term.Value)
			} else if !valid(term) {
				return fmt.Errorf("row %d, ?%s: %.200q is not a valid term", number+1, table.Vars[i], term.String())
			}
		}
	}
	return nil
}

func valid(term rdf.Term) bool {
	switch {
	case term.Kind == rdf.IRI:
		return rdf.ValidIRI(term.Value)
	case term.Datatype == rdf.LangString:
		return rdf.ValidLanguage(term.Language) && utf8.ValidString(term.Value)
	default:
		return term.IsZero() || rdf.ValidIRI(term.Datatype) && utf8.ValidString(term.Value)
	}
}
