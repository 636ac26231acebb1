package delta

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"
)

const (
	// skolemPrefix precedes a blank node's label, since DELETE DATA cannot name a blank node.
	skolemPrefix = "urn:quadrille:genid:"
	// updateTimeout is generous, since a request that is sent again starts anew.
	updateTimeout = 10 * time.Minute
)

// endpoint sends each patch as one SPARQL Update request. Applying a patch twice in a row changes nothing.
type endpoint struct {
	url    string
	client *http.Client
}

func resolveEndpoint(target string) (Output, error) {
	parsed, err := url.Parse(target)
	if err != nil || parsed.Hostname() == "" {
		return Output{}, errors.New("the URL of the SPARQL Update endpoint is malformed; percent-encode the password")
	}
	client := &http.Client{
		Transport: http.DefaultTransport.(*http.Transport).Clone(), Timeout: updateTimeout,
		// Go would follow most redirects with a GET, and take its success for the update's.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	name := url.URL{Scheme: parsed.Scheme, Host: parsed.Host, Path: parsed.Path}
	return Output{Sink: &endpoint{url: target, client: client}, Name: name.String(), Blind: true}, nil
}

// Open sends an update that changes nothing, so that a wrong address or password shows at once.
func (e *endpoint) Open(ctx context.Context, _ string) (uint64, error) {
	return 0, e.post(ctx, []byte("INSERT DATA {}"))
}

func (e *endpoint) Write(ctx context.Context, patch Patch) error {
	return e.post(ctx, appendUpdate(make([]byte, 0, len(patch.Lines)+64), patch.Lines))
}

func appendUpdate(dst, lines []byte) []byte {
	var current byte
	for len(lines) > 0 {
		operation, terms, rest := cutLine(lines)
		if lines = rest; operation != current {
			if current != 0 {
				dst = append(dst, "} ;\n"...)
			}
			if current = operation; operation == 'D' {
				dst = append(dst, "DELETE DATA {\n"...)
			} else {
				dst = append(dst, "INSERT DATA {\n"...)
			}
		}
		end := ".\n"
		if graph := terms[3]; graph != nil {
			dst, end = append(appendUpdateTerm(append(dst, "GRAPH "...), graph), "{ "...), "}\n"
		}
		for _, term := range terms[:3] {
			dst = appendUpdateTerm(dst, term)
		}
		dst = append(dst, end...)
	}
	return append(dst, "}\n"...)
}

func appendUpdateTerm(dst, term []byte) []byte {
	if label, blank := bytes.CutPrefix(term, []byte("_:")); blank {
		return append(append(append(dst, "<"+skolemPrefix...), label...), "> "...)
	}
	// A parser may replace \u before it reads strings, so a "u" after an escaped backslash is escaped too.
	for at := bytes.IndexByte(term, '\\'); at >= 0; at = bytes.IndexByte(term, '\\') {
		isBackslash := term[at+1] == '\\'
		if dst, term = append(dst, term[:at+2]...), term[at+2:]; isBackslash && term[0]|0x20 == 'u' {
			dst, term = fmt.Appendf(dst, `\u%04X`, term[0]), term[1:]
		}
	}
	return append(append(dst, term...), ' ')
}

func (e *endpoint) post(ctx context.Context, update []byte) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, e.url, bytes.NewReader(update))
	if err != nil {
		return errors.Unwrap(err)
	}
	request.Header.Set("Content-Type", "application/sparql-update")
	response, err := e.client.Do(request)
	if err != nil {
		// The outer error quotes the URL, whose parameters may be secret.
		return transient{errors.Unwrap(err)}
	}
	defer response.Body.Close()
	answer, _ := io.ReadAll(io.LimitReader(response.Body, 4096))
	code := response.StatusCode
	if code/100 == 2 {
		return nil
	}
	err = fmt.Errorf("the endpoint answered %s: %.300s", response.Status, strings.Join(strings.Fields(string(answer)), " "))
	if code >= 500 || code == http.StatusRequestTimeout || code == http.StatusTooManyRequests || code == http.StatusConflict {
		return transient{err}
	}
	return err
}

func (*endpoint) Linger() time.Duration { return 0 }

func (*endpoint) Flush() error { return nil }

func (e *endpoint) Close() { e.client.CloseIdleConnections() }
