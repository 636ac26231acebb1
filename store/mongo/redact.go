package mongo

import (
	"regexp"
	"strings"
)

const hidden = "xxxxx"

var (
	scheme       = regexp.MustCompile(`^\s*[A-Za-z+]+://`)
	secretOption = regexp.MustCompile(`(?i)([?&;][^=&;?]*(?:password|secret|token|properties|%)[^=&;?]*=)[^&]*`)
	hostsOnly    = regexp.MustCompile(`^(?:(?:\[[^\]]*\]|[^:,/?]*)(?::\d+)?,?)*(?:[/?]|$)`)
)

// Redact returns the URI with its passwords hidden. Where it is malformed, it hides too much rather than too little.
func Redact(uri string) string {
	prefix := scheme.FindString(uri)
	rest := secretOption.ReplaceAllString(uri[len(prefix):], "${1}"+hidden)
	colon, at := strings.IndexByte(rest, ':'), strings.LastIndexByte(rest, '@')
	switch {
	case colon >= 0 && colon < at:
		rest = rest[:colon+1] + hidden + rest[at:]
	case colon >= 0 && !hostsOnly.MatchString(rest[at+1:]):
		// What is no port may be a password whose @ is missing.
		rest = rest[:colon+1] + hidden
	}
	return prefix + rest
}
