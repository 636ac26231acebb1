package endpoint

import (
	"crypto/sha256"
	"crypto/subtle"
	"net"
	"net/http"
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/syntax"
)

func hostName(authority string) string {
	host, _, err := net.SplitHostPort(authority)
	if err != nil {
		host = strings.Trim(authority, "[]")
	}
	return strings.ToLower(strings.TrimSuffix(host, "."))
}

// checkHost stops DNS rebinding, by which another site's name comes to stand for this machine.
func (s *server) checkHost(request *http.Request) error {
	host := hostName(request.Host)
	if !s.checksHost || host == "localhost" || net.ParseIP(host).IsLoopback() || slices.Contains(s.AllowedHosts, host) {
		return nil
	}
	return refusef(http.StatusForbidden, "this server does not answer to the name %q; list it with --allow-host", syntax.Clip(host))
}

// allowedOrigin returns the value of Access-Control-Allow-Origin, or "".
func (s *server) allowedOrigin(request *http.Request) string {
	switch origin := request.Header.Get("Origin"); {
	case slices.Contains(s.AllowedOrigins, "*"):
		return "*"
	case slices.Contains(s.AllowedOrigins, origin):
		return origin
	}
	return ""
}

func (s *server) shareWithOrigin(x *exchange) {
	header := x.writer.Header()
	if len(s.AllowedOrigins) > 0 {
		header.Add("Vary", "Origin")
	}
	origin := s.allowedOrigin(x.request)
	if origin == "" {
		return
	}
	header.Set("Access-Control-Allow-Origin", origin)
	if x.request.Method == http.MethodOptions {
		header.Set("Access-Control-Allow-Methods", "GET, HEAD, POST")
		header.Set("Access-Control-Allow-Headers", "Accept, Authorization, Content-Type, *")
		header.Set("Access-Control-Max-Age", "600")
	}
}

func (s *server) authorize(x *exchange) error {
	if isFromOtherSite(x.request) && s.allowedOrigin(x.request) == "" {
		return refusef(http.StatusForbidden, "pages of other sites may not call this server; list their origin with --allow-origin")
	}
	if s.Token == "" {
		return nil
	}
	// Hashes have one length, so the time tells nothing of the token's.
	given, wanted := sha256.Sum256([]byte(tokenOf(x.request))), sha256.Sum256([]byte(s.Token))
	if subtle.ConstantTimeCompare(given[:], wanted[:]) == 1 {
		return nil
	}
	x.writer.Header().Set("WWW-Authenticate", `Bearer realm="quadrille"`)
	return refusef(http.StatusUnauthorized, "the token is missing or wrong; send it as Authorization: Bearer TOKEN")
}

// isFromOtherSite knows the requests that a page can send without CORS. It cannot read their answers, but it could
// time them. A link that a person follows is no such request.
func isFromOtherSite(request *http.Request) bool {
	site := request.Header.Get("Sec-Fetch-Site")
	return (site == "cross-site" || site == "same-site") && !isNavigation(request)
}

func isNavigation(request *http.Request) bool {
	return request.Method == http.MethodGet && request.Header.Get("Sec-Fetch-Dest") == "document"
}

// tokenOf also takes the password of basic authentication, which is all that some SPARQL clients can send.
func tokenOf(request *http.Request) string {
	if scheme, token, _ := strings.Cut(request.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		return strings.TrimSpace(token)
	}
	_, password, _ := request.BasicAuth()
	return password
}
