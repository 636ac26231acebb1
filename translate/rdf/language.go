package rdf

import (
	"slices"
	"strings"
)

// irregularTags are the grandfathered tags that the grammar of RFC 5646 section 2.1 does not otherwise match.
var irregularTags = []string{
	"en-GB-oed", "i-ami", "i-bnn", "i-default", "i-enochian", "i-hak", "i-klingon", "i-lux", "i-mingo",
	"i-navajo", "i-pwn", "i-tao", "i-tay", "i-tsu", "sgn-BE-FR", "sgn-BE-NL", "sgn-CH-DE",
}

// ValidLanguage reports whether tag is well-formed under BCP 47. It does not consult the registry of subtags.
func ValidLanguage(tag string) bool {
	if strings.HasSuffix(tag, "-") {
		return false
	}
	rest := subtags(tag)
	if rest.takeLanguage() && !rest.takeQualifiers() {
		return false
	}
	if rest.take(1, 1, isPrivateSingleton) && !rest.takeMany(1, 8) {
		return false
	}
	return tag != "" && rest == "" || slices.ContainsFunc(irregularTags, func(irregular string) bool {
		return len(irregular) == len(tag) && strings.EqualFold(irregular, tag)
	})
}

// subtags is the unread end of a language tag.
type subtags string

// take consumes the next subtag if it has such a length and such characters.
func (s *subtags) take(shortest, longest int, allowed func(byte) bool) bool {
	subtag, rest, _ := strings.Cut(string(*s), "-")
	if len(subtag) < shortest || len(subtag) > longest || !every(subtag, allowed) {
		return false
	}
	*s = subtags(rest)
	return true
}

// takeMany consumes one or more alphanumeric subtags.
func (s *subtags) takeMany(shortest, longest int) (taken bool) {
	for s.take(shortest, longest, isAlphanumeric) {
		taken = true
	}
	return taken
}

func (s *subtags) takeLanguage() bool {
	if !s.take(2, 3, isLetter) {
		return s.take(4, 8, isLetter)
	}
	for range 3 {
		s.take(3, 3, isLetter)
	}
	return true
}

// takeQualifiers consumes the script, region, variants and extensions. It fails on an empty extension.
func (s *subtags) takeQualifiers() bool {
	s.take(4, 4, isLetter)
	if !s.take(2, 2, isLetter) {
		s.take(3, 3, isDigit)
	}
	for variant := true; variant && *s != ""; {
		variant = s.take(5, 8, isAlphanumeric) || isDigit((*s)[0]) && s.take(4, 4, isAlphanumeric)
	}
	for s.take(1, 1, isExtensionSingleton) {
		if !s.takeMany(2, 8) {
			return false
		}
	}
	return true
}

func isAlphanumeric(b byte) bool       { return isLetter(b) || isDigit(b) }
func isPrivateSingleton(b byte) bool   { return b == 'x' || b == 'X' }
func isExtensionSingleton(b byte) bool { return isAlphanumeric(b) && !isPrivateSingleton(b) }
