package rdf

import (
	"strings"
	"testing"
)

func TestValidLanguage(t *testing.T) {
	for tag := range strings.FieldsSeq(`en EN-us zh-Hant-TW zh-cmn-Hans-CN es-419 de-CH-1901 sl-rozaj-biske en-a-bbb-x-a
		x-private i-klingon EN-gb-OED zh-min-nan art-lojban english`) {
		if !ValidLanguage(tag) {
			t.Errorf("%q is refused", tag)
		}
	}
	for _, tag := range append(strings.Fields(`e en- -en en--us en_US a-english abcdefghi en-a en-x en-a-x-b de-419-DE
		en-US-abcd 12 x é zh-aaa-bbb-ccc-ddd i-foo`), "", "en us") {
		if ValidLanguage(tag) {
			t.Errorf("%q is accepted", tag)
		}
	}
}

func TestNormalizeLanguage(t *testing.T) {
	for want := range strings.FieldsSeq("en en-US zh-Hant-TW de-CH-1901 en-CA-x-ca az-Latn-x-latn x-ab sgn-BE-FR") {
		if got := NormalizeLanguage(strings.ToUpper(want)); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
