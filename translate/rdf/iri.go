package rdf

import (
	"fmt"
	"net/netip"
	"strings"
	"unicode/utf8"
)

// iriPart is a set of the parts of an IRI, in the words of RFC 3987 section 2.2.
type iriPart uint8

const (
	inScheme iriPart = 1 << iota
	inHost
	inUserInfo
	inPath
	inQuery
	inFragment
)

// allowedIn holds, for each ASCII byte, the parts in which it may stand unescaped.
var allowedIn = func() (table [256]iriPart) {
	const letters, digits = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ", "0123456789"
	const host = letters + digits + "-._~!$&'()*+,;="
	for parts, characters := range map[iriPart]string{
		inScheme:             letters + digits + "+-.",
		inHost:               host,
		inUserInfo:           host + ":",
		inPath:               host + ":@/",
		inQuery | inFragment: host + ":@/?",
	} {
		for _, b := range []byte(characters) {
			table[b] |= parts
		}
	}
	return table
}()

// HasScheme reports whether iri starts with a scheme and its colon, and so needs no base.
func HasScheme(iri string) bool { return schemeEnd(iri) > 0 }

// schemeEnd returns the offset just after the scheme's colon, or 0 if there is no scheme.
func schemeEnd(iri string) int {
	if iri == "" || !isLetter(iri[0]) {
		return 0
	}
	for i := 1; i < len(iri); i++ {
		if iri[i] == ':' {
			return i + 1
		}
		if allowedIn[iri[i]]&inScheme == 0 {
			break
		}
	}
	return 0
}

// ValidIRI reports whether iri matches RFC 3987's IRI production: it has a scheme, and may have a fragment.
func ValidIRI(iri string) bool {
	end := schemeEnd(iri)
	if end == 0 {
		return false
	}
	rest := iri[end:]
	if authority, ok := strings.CutPrefix(rest, "//"); ok {
		rest = skipAuthority(authority)
		if rest != "" && rest[0] != '/' && rest[0] != '?' && rest[0] != '#' {
			return false
		}
	}
	rest = skipPart(rest, inPath)
	if query, ok := strings.CutPrefix(rest, "?"); ok {
		rest = skipPart(query, inQuery)
	}
	if fragment, ok := strings.CutPrefix(rest, "#"); ok {
		rest = skipPart(fragment, inFragment)
	}
	return rest == ""
}

// skipPart returns what follows the longest start of text that may stand in the part.
func skipPart(text string, part iriPart) string {
	i := 0
	for i < len(text) {
		switch b := text[i]; {
		case allowedIn[b]&part != 0:
			i++
		case b == '%' && i+2 < len(text) && isHex(text[i+1]) && isHex(text[i+2]):
			i += 3
		case b < utf8.RuneSelf:
			return text[i:]
		default:
			r, size := utf8.DecodeRuneInString(text[i:])
			if !IsUCSChar(r) && (part != inQuery || !isPrivateUse(r)) {
				return text[i:]
			}
			i += size
		}
	}
	return ""
}

// skipAuthority returns what follows the longest start of text that is an authority.
func skipAuthority(text string) string {
	rest := skipPart(text, inHost)
	if rest == "" || rest[0] == '/' {
		return rest
	}
	if host, ok := strings.CutPrefix(skipPart(rest, inUserInfo), "@"); ok {
		text, rest = host, skipPart(host, inHost)
	}
	if bracketed, ok := strings.CutPrefix(text, "["); ok {
		if address, after, closed := strings.Cut(bracketed, "]"); closed && validIPLiteral(address) {
			rest = after
		}
	}
	if port, ok := strings.CutPrefix(rest, ":"); ok {
		return strings.TrimLeft(port, "0123456789")
	}
	return rest
}

func validIPLiteral(address string) bool {
	if address != "" && address[0]|0x20 == 'v' {
		version, future, _ := strings.Cut(address[1:], ".")
		return version != "" && every(version, isHex) &&
			future != "" && every(future, func(b byte) bool { return allowedIn[b]&inUserInfo != 0 })
	}
	parsed, err := netip.ParseAddr(address)
	return err == nil && parsed.Is6() && parsed.Zone() == ""
}

func isPrivateUse(r rune) bool {
	return 0xE000 <= r && r <= 0xF8FF || r >= 0xF0000 && r&0xFFFF <= 0xFFFD
}

func isLetter(b byte) bool { return 'a' <= b|0x20 && b|0x20 <= 'z' }
func isDigit(b byte) bool  { return '0' <= b && b <= '9' }
func isHex(b byte) bool    { return isDigit(b) || 'a' <= b|0x20 && b|0x20 <= 'f' }

func every(text string, test func(byte) bool) bool {
	for i := range len(text) {
		if !test(text[i]) {
			return false
		}
	}
	return true
}

// Resolve resolves reference against base as RFC 3986 section 5.2 says. A reference that has a scheme comes
// back as it is, dot segments included, since RDF never normalizes an IRI. Any other needs a base with a
// scheme. Resolve does not check characters: ValidIRI does.
func Resolve(base, reference string) (string, error) {
	switch {
	case HasScheme(reference):
		return reference, nil
	case base == "":
		return "", fmt.Errorf("relative IRI <%s> and no base IRI to resolve it against", reference)
	case !HasScheme(base):
		return "", fmt.Errorf("cannot resolve <%s>: the base IRI <%s> has no scheme", reference, base)
	}
	end := schemeEnd(base)
	from, to := splitReference(base[end:]), splitReference(reference)
	switch {
	case to.authority != "":
		from.authority, to.path = to.authority, removeDotSegments(to.path)
	case to.path == "":
		to.path = from.path
		if to.query == "" {
			to.query = from.query
		}
	case to.path[0] == '/':
		to.path = removeDotSegments(to.path)
	case from.authority != "" && from.path == "":
		to.path = removeDotSegments("/" + to.path)
	default:
		to.path = removeDotSegments(from.path[:strings.LastIndexByte(from.path, '/')+1] + to.path)
	}
	return base[:end] + from.authority + to.path + to.query + to.fragment, nil
}

// components are the parts of a reference. Each keeps its delimiter, which tells an empty part from an absent one.
type components struct{ authority, path, query, fragment string }

func splitReference(text string) (c components) {
	if i := strings.IndexByte(text, '#'); i >= 0 {
		text, c.fragment = text[:i], text[i:]
	}
	if i := strings.IndexByte(text, '?'); i >= 0 {
		text, c.query = text[:i], text[i:]
	}
	if rest, ok := strings.CutPrefix(text, "//"); ok {
		host, _, _ := strings.Cut(rest, "/")
		c.authority = text[:2+len(host)]
	}
	c.path = text[len(c.authority):]
	return c
}

// removeDotSegments is RFC 3986 section 5.2.4.
func removeDotSegments(path string) string {
	if !strings.HasPrefix(path, ".") && !strings.Contains(path, "/.") {
		return path
	}
	var kept []string
	for path != "" {
		end := len(path)
		if i := strings.IndexByte(path[1:], '/'); i >= 0 {
			end = i + 1
		}
		segment := path[:end]
		path = path[end:]
		switch segment {
		case ".", "..":
			path = strings.TrimPrefix(path, "/")
		case "/.", "/..":
			if segment == "/.." && len(kept) > 0 {
				kept = kept[:len(kept)-1]
			}
			if path == "" {
				path = "/"
			}
		default:
			kept = append(kept, segment)
		}
	}
	return strings.Join(kept, "")
}
