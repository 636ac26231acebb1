package protocol

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/quadrille-rdf/quadrille/jobs"
)

func TestHostCheck(t *testing.T) {
	s := serve(t, planets(), jobs.ServeOptions{AllowedHosts: []string{"Sparql.Example.org"}})
	for _, host := range []string{"localhost:7878", "LOCALHOST", "127.0.0.1", "[::1]:80", "sparql.example.org:443"} {
		s.get(queryPath(mars), "Host", host).expect(http.StatusOK, "Mars")
	}
	for _, host := range []string{"example.org", "localhost.example.org", "127.0.0.1.example.org:7878"} {
		for _, path := range []string{queryPath(mars), "", "metrics", "page/outline.json"} {
			s.get(path, "Host", host).expect(http.StatusForbidden, "--allow-host")
		}
	}
	s.get("readyz", "Host", "example.org").expect(http.StatusOK, "ready")
	s.get("sparql", "Host", "sparql.example.org", "X-Forwarded-Proto", "https").expect(http.StatusOK, "<https://sparql.example.org/sparql>")
}

func TestToken(t *testing.T) {
	s := serve(t, planets(), jobs.ServeOptions{Token: "s3cret"})
	basic := "Basic " + base64.StdEncoding.EncodeToString([]byte("anyone:s3cret"))
	for _, path := range []string{queryPath(mars), "sparql", "explain?query=ASK{}", "metrics", "page/outline.json"} {
		for _, wrong := range []string{"", "Bearer", "Bearer s3cre", "Bearer s3cret2", "s3cret"} {
			s.get(path, "Authorization", wrong).expect(http.StatusUnauthorized, "token").expectHeader("WWW-Authenticate", `Bearer realm="quadrille"`)
		}
		for _, right := range []string{"Bearer s3cret", "bearer  s3cret", basic} {
			s.get(path, "Authorization", right).expect(http.StatusOK, "")
		}
	}
	for _, path := range []string{"", "page/app.js", "healthz", "readyz"} {
		s.get(path).expect(http.StatusOK, "")
	}
	if log := s.log.String(); strings.Contains(log, "s3cre") || !strings.Contains(log, "status=401") {
		t.Errorf("the log is %s", log)
	}
}

func TestCORS(t *testing.T) {
	const allow, friend, stranger = "Access-Control-Allow-Origin", "https://friend.example", "https://stranger.example"
	closed := serve(t, planets(), jobs.ServeOptions{})
	closed.get(queryPath(mars), "Origin", friend).expectHeader(allow, "")
	closed.get(queryPath(mars), "Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "image").expect(http.StatusForbidden, "--allow-origin")
	closed.get(queryPath(mars), "Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "document").expect(http.StatusOK, "Mars")

	s := serve(t, planets(), jobs.ServeOptions{AllowedOrigins: []string{"https://Friend.example:443/"}, Token: "t"})
	s.send(http.MethodOptions, "sparql", "", "Origin", friend).expect(http.StatusNoContent, "").expectHeader(allow, friend).
		expectHeader("Access-Control-Allow-Methods", "GET, HEAD, POST")
	s.send(http.MethodOptions, "sparql", "", "Origin", stranger).expectHeader(allow, "")
	from := func(origin, token string) reply {
		return s.get(queryPath(mars), "Origin", origin, "Sec-Fetch-Site", "cross-site", "Authorization", "Bearer "+token)
	}
	from(friend, "t").expect(http.StatusOK, "Mars").expectHeader(allow, friend).expectHeader("Vary", "Origin")
	from(friend, "u").expect(http.StatusUnauthorized, "token").expectHeader(allow, friend)
	from(stranger, "t").expect(http.StatusForbidden, "--allow-origin").expectHeader(allow, "")

	serve(t, planets(), jobs.ServeOptions{AllowedOrigins: []string{"*"}}).get(queryPath(mars), "Origin", stranger).expectHeader(allow, "*")
}

// serveTLS borrows the certificate of package httptest, and speaks HTTP/2.
func serveTLS(t *testing.T, config jobs.Config) site {
	lender := httptest.NewTLSServer(http.NotFoundHandler())
	defer lender.Close()
	key, err := x509.MarshalPKCS8PrivateKey(lender.TLS.Certificates[0].PrivateKey)
	must(t, err)
	file := filepath.Join(t.TempDir(), "both.pem")
	both := append(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: lender.Certificate().Raw}), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})...)
	must(t, os.WriteFile(file, both, 0o600))
	roots := x509.NewCertPool()
	roots.AddCert(lender.Certificate())
	s := serve(t, config, jobs.ServeOptions{TLSCert: file, TLSKey: file})
	s.client.Transport = &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}, ForceAttemptHTTP2: true}
	return s
}

func TestTLS(t *testing.T) {
	s := serveTLS(t, failingLate(t))
	s.get("sparql").expect(http.StatusOK, "<https://127.0.0.1:")
	if _, err := io.Copy(io.Discard, s.csv(failsLate).body); err == nil || !strings.Contains(err.Error(), "stream error") {
		t.Errorf("a failure in mid-stream gave %v", err)
	}
}

func TestInvalidOptions(t *testing.T) {
	for want, options := range map[string]jobs.ServeOptions{
		"a host and a port":    {Listen: "7878"},
		"both a certificate":   {TLSKey: "key.pem"},
		"reading the TLS":      {TLSCert: "absent.pem", TLSKey: "absent.pem"},
		"a scheme and a host":  {AllowedOrigins: []string{"example.org"}},
		"is not a name":        {AllowedHosts: []string{"https://example.org"}},
		"cannot be negative":   {MaxQueries: -1},
		"at most 64 MiB":       {MaxRequestSize: 1 << 30},
		"ASCII without spaces": {Token: "two words"},
		"no mapping is given":  {Listen: "127.0.0.1:0"},
	} {
		if err := jobs.Serve(t.Context(), jobs.Config{}, options); !errors.Is(err, jobs.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
