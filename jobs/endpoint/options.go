package endpoint

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/url"
	"strings"
	"time"

	"github.com/quadrille-rdf/quadrille/translate/sparql"
)

// The defaults of Options.
const (
	DefaultListen         = "127.0.0.1:7878"
	DefaultTimeout        = time.Minute
	DefaultMaxQueries     = 32
	DefaultMaxRequestSize = 1 << 20
)

// Options is jobs.ServeOptions, which documents the fields.
type Options struct {
	Listen          string
	Token           string
	TLSCert, TLSKey string
	AllowedOrigins  []string
	AllowedHosts    []string
	Timeout         time.Duration
	MaxQueries      int
	MaxRequestSize  int64
	Logger          *slog.Logger
	Reload          <-chan struct{}
	OnReady         func(url string)
}

// settled returns the options with their defaults, and with origins and hosts as requests spell them.
func (o Options) settled() (_ Options, err error) {
	o.Listen, o.Timeout = cmp.Or(o.Listen, DefaultListen), cmp.Or(o.Timeout, DefaultTimeout)
	o.MaxQueries, o.MaxRequestSize = cmp.Or(o.MaxQueries, DefaultMaxQueries), cmp.Or(o.MaxRequestSize, DefaultMaxRequestSize)
	o.Logger = cmp.Or(o.Logger, slog.New(slog.DiscardHandler))
	if o.AllowedOrigins, err = normalized(o.AllowedOrigins, normalOrigin); err != nil {
		return o, err
	}
	if o.AllowedHosts, err = normalized(o.AllowedHosts, normalHost); err != nil {
		return o, err
	}
	return o, o.check()
}

func (o Options) check() error {
	_, port, err := net.SplitHostPort(o.Listen)
	if err == nil {
		_, err = net.LookupPort("tcp", port)
	}
	switch {
	case err != nil || port == "":
		return fmt.Errorf("cannot listen on %q: expected a host and a port, such as %s", o.Listen, DefaultListen)
	case (o.TLSCert == "") != (o.TLSKey == ""):
		return errors.New("TLS needs both a certificate and its key")
	case o.MaxQueries < 0:
		return errors.New("the number of queries at once cannot be negative")
	case o.MaxRequestSize < 0 || o.MaxRequestSize > sparql.MaxQuerySize:
		return fmt.Errorf("the limit on a request's size must be positive, and at most %d MiB", sparql.MaxQuerySize>>20)
	case strings.ContainsFunc(o.Token, func(r rune) bool { return r <= ' ' || r > '~' }):
		return errors.New("the token must be printable ASCII without spaces")
	}
	return nil
}

func normalized(names []string, normal func(string) (string, error)) (_ []string, err error) {
	result := make([]string, len(names))
	for i, name := range names {
		if result[i], err = normal(name); err != nil {
			return nil, err
		}
	}
	return result, nil
}

var defaultPorts = map[string]string{"http": ":80", "https": ":443"}

func normalOrigin(origin string) (string, error) {
	if origin == "*" {
		return origin, nil
	}
	origin = strings.ToLower(strings.TrimSuffix(origin, "/"))
	parts, err := url.Parse(origin)
	if err != nil || parts.Host == "" || origin != parts.Scheme+"://"+parts.Host || strings.Contains(origin, "*") {
		return "", fmt.Errorf("the allowed origin %q is neither * nor a scheme and a host, such as https://example.org", origin)
	}
	return strings.TrimSuffix(origin, defaultPorts[parts.Scheme]), nil
}

func normalHost(host string) (string, error) {
	if host == "" || strings.ContainsAny(host, "/*@ ") {
		return "", fmt.Errorf("the allowed host %q is not a name such as sparql.example.org", host)
	}
	return hostName(host), nil
}
