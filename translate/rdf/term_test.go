package rdf

import (
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestQuadString(t *testing.T) {
	s, p := NewBlank("b"), NewIRI("urn:p")
	for quad, want := range map[Quad]string{
		{s, p, NewString("a\"\\\n\x00é"), Term{}}: `_:b <urn:p> "a\"\\\n\u0000é" .`,
		{s, p, NewTagged("a", "EN-us"), p}:        `_:b <urn:p> "a"@en-US <urn:p> .`,
		{s, p, NewBoolean(true), Term{}}:          `_:b <urn:p> "true"^^<` + XSDBoolean + `> .`,
	} {
		if got := quad.String(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestEveryByteIsEscapedAlikeInEveryPlace(t *testing.T) {
	for b := range 256 {
		alone := string(AppendEscaped(nil, []byte{byte(b)}))
		if escaped := len(alone) > 1; escaped != (b < ' ' || b == '"' || b == '\\' || b == 0x7f) {
			t.Errorf("byte %#x gives %q", b, alone)
		}
		for _, filler := range []string{" ", "#", "]", "\x80", "\xff"} {
			for at := range 20 {
				before, after := strings.Repeat(filler, at), strings.Repeat(filler, 20-at)
				if got := string(AppendEscaped(nil, []byte(before+string([]byte{byte(b)})+after))); got != before+alone+after {
					t.Fatalf("byte %#x at %d gives %q", b, at, got)
				}
			}
		}
	}
}

func TestEncode(t *testing.T) {
	for encoding, want := range map[Encoding]string{Verbatim: "é a_/", IRISafe: "é%20a_%2F", URISafe: "%C3%A9%20a_%2F", LabelSafe: "_C3_A9_20a_5F_2F"} {
		if got := encoding.Encode("é a_/"); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	for _, encoded := range []string{"%", "%2", "%2f", "%41", "%FF", "a b", "%C3%A9"} {
		if text, ok := IRISafe.Decode(encoded); ok {
			t.Errorf("%q decodes to %q, which does not encode to it", encoded, text)
		}
	}
}

func TestEncodingsAreReversibleAndSafe(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.String().Draw(t, "text")
		for _, encoding := range []Encoding{IRISafe, URISafe, LabelSafe} {
			encoded := encoding.Encode(text)
			if decoded, ok := encoding.Decode(encoded); !ok || decoded != text || !ValidIRI("http://ex.org/"+encoded) {
				t.Fatalf("encoding %d gives %q, and back %q", encoding, encoded, decoded)
			}
		}
	})
}
