// Package protocol runs the endpoint for tests. Its own tests use the endpoint as clients do: by the W3C's cases,
// through other people's libraries, and in a browser.
//
// It is not a supported API; use package jobs.
package protocol

import (
	"context"
	"sync"
	"testing"

	"github.com/quadrille-rdf/quadrille/jobs"
)

// Start serves a graph on a free port of the loopback until stop is called, or the test ends. It returns the page's URL.
func Start(t testing.TB, config jobs.Config, options jobs.ServeOptions) (url string, stop func()) {
	t.Helper()
	ready, ended := make(chan string, 1), make(chan error, 1)
	options.Listen, options.OnReady = "127.0.0.1:0", func(url string) { ready <- url }
	ctx, cancel := context.WithCancel(context.Background())
	go func() { ended <- jobs.Serve(ctx, config, options) }()
	select {
	case url = <-ready:
	case err := <-ended:
		cancel()
		t.Fatal(err)
	}
	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-ended; err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(stop)
	return url, stop
}
