package jobs

import (
	"context"
	"log/slog"
	"time"

	"github.com/quadrille-rdf/quadrille/jobs/endpoint"
)

// ServeOptions says how a graph is served. The zero value is safe: loopback only, no CORS, and every limit on.
type ServeOptions struct {
	// Listen is a host and a port, "127.0.0.1:7878" by default. Port 0 takes a free one.
	Listen string
	// Token, if set, must come with each request for data, as "Authorization: Bearer TOKEN".
	Token string
	// TLSCert and TLSKey are PEM files. With them the server speaks only HTTPS.
	TLSCert, TLSKey string
	// AllowedOrigins are the sites whose pages may query, such as "https://example.org", or "*" for all.
	AllowedOrigins []string
	// AllowedHosts are the names, besides those of the loopback, by which clients may call the server. A server
	// that listens beyond the loopback and has none answers to any name.
	AllowedHosts []string

	// Timeout bounds each query, with its wait and its answer's transfer. Zero means a minute, and less than zero
	// means no bound.
	Timeout time.Duration
	// MaxQueries is how many queries run at once. Half of them may be heavy ones. Zero means 32.
	MaxQueries int
	// MaxRequestSize bounds a request's body, and its URL, in bytes. Zero means 1 MiB.
	MaxRequestSize int64

	// Logger gets a record of each request, and the warnings unless Config.OnWarning is set. Nil means no log.
	Logger *slog.Logger
	// Reload makes the server read its mapping and its certificate again, for each value that it receives.
	Reload <-chan struct{}
	// OnReady, if not nil, is called with the server's URL, such as "http://127.0.0.1:7878/", once it answers queries.
	OnReady func(url string)
}

// Serve answers the SPARQL 1.1 Protocol at /sparql, and shows a page for people at /, until the context ends. It then
// gives the running queries a few seconds to finish, and returns nil.
//
// Config.Memory is for all queries together.
func Serve(ctx context.Context, config Config, options ServeOptions) error {
	return endpoint.Serve(ctx, config.forEngine(), endpoint.Options(options))
}
