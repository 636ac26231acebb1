package xsd

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// charSet is a set of characters, as ranges in any order. They may overlap, so append is union.
type charSet []charRange

type charRange struct{ first, last rune }

// complement returns the other characters, as ordered ranges that do not touch.
func (s charSet) complement() charSet {
	others, next := charSet{}, rune(0)
	for _, span := range slices.SortedFunc(slices.Values(s), func(a, b charRange) int { return cmp.Compare(a.first, b.first) }) {
		if span.first > next {
			others = append(others, charRange{next, span.first - 1})
		}
		next = max(next, span.last+1)
	}
	if next <= unicode.MaxRune {
		others = append(others, charRange{next, unicode.MaxRune})
	}
	return others
}

func (s charSet) write(out *strings.Builder) {
	switch {
	case len(s) == 0:
		out.WriteString(`[^\s\S]`)
	case len(s) == 1 && s[0].first == s[0].last:
		fmt.Fprintf(out, `\x{%X}`, s[0].first)
	default:
		out.WriteByte('[')
		for _, span := range s {
			fmt.Fprintf(out, `\x{%X}-\x{%X}`, span.first, span.last)
		}
		out.WriteByte(']')
	}
}

// foldedSpan returns a range and the other cases of its characters.
func foldedSpan(first, last rune) charSet {
	set := charSet{{first, last}}
	lastCased := rune(unicode.CaseRanges[len(unicode.CaseRanges)-1].Hi)
	for r := first; r <= min(last, lastCased); r++ {
		for other := unicode.SimpleFold(r); other != r; other = unicode.SimpleFold(other) {
			if other < first || other > last {
				set = append(set, charRange{other, other})
			}
		}
	}
	return set
}

func tableSet(tables ...*unicode.RangeTable) charSet {
	var set charSet
	add := func(first, last, stride rune) {
		if stride == 1 {
			set = append(set, charRange{first, last})
			return
		}
		for r := first; r <= last; r += stride {
			set = append(set, charRange{r, r})
		}
	}
	for _, table := range tables {
		for _, span := range table.R16 {
			add(rune(span.Lo), rune(span.Hi), rune(span.Stride))
		}
		for _, span := range table.R32 {
			add(rune(span.Lo), rune(span.Hi), rune(span.Stride))
		}
	}
	return set
}

// escapeSet returns the characters of \s, \d, \w, \i or \c, and nil for another letter.
func escapeSet(letter string) charSet {
	switch letter {
	case "s":
		return charSet{{' ', ' '}, {'\t', '\n'}, {'\r', '\r'}}
	case "d":
		return tableSet(unicode.Nd)
	case "w":
		return tableSet(unicode.L, unicode.M, unicode.N, unicode.S).complement().complement()
	case "i":
		return charSet{
			{':', ':'}, {'A', 'Z'}, {'_', '_'}, {'a', 'z'}, {0xC0, 0xD6}, {0xD8, 0xF6}, {0xF8, 0x2FF}, {0x370, 0x37D},
			{0x37F, 0x1FFF}, {0x200C, 0x200D}, {0x2070, 0x218F}, {0x2C00, 0x2FEF}, {0x3001, 0xD7FF}, {0xF900, 0xFDCF},
			{0xFDF0, 0xFFFD}, {0x10000, 0xEFFFF},
		}
	case "c":
		return append(escapeSet("i"), charSet{{'-', '.'}, {'0', '9'}, {0xB7, 0xB7}, {0x300, 0x36F}, {0x203F, 0x2040}}...)
	default:
		return nil
	}
}

// propertySet returns the characters of \p{name}, and nil if the name is unknown.
func propertySet(name string) charSet {
	if block, known := blocks[name]; known {
		return charSet{block}
	}
	if table := cmp.Or(unicode.Categories[name], unicode.Scripts[name]); table != nil {
		return tableSet(table)
	}
	return nil
}

// blocks holds the Unicode blocks in common use; the standard library has no table of them.
var blocks = map[string]charRange{
	"IsBasicLatin": {0, 0x7F}, "IsLatin-1Supplement": {0x80, 0xFF}, "IsLatinExtended-A": {0x100, 0x17F},
	"IsLatinExtended-B": {0x180, 0x24F}, "IsIPAExtensions": {0x250, 0x2AF}, "IsSpacingModifierLetters": {0x2B0, 0x2FF},
	"IsCombiningDiacriticalMarks": {0x300, 0x36F}, "IsGreek": {0x370, 0x3FF}, "IsGreekandCoptic": {0x370, 0x3FF},
	"IsCyrillic": {0x400, 0x4FF}, "IsArmenian": {0x530, 0x58F}, "IsHebrew": {0x590, 0x5FF}, "IsArabic": {0x600, 0x6FF},
	"IsSyriac": {0x700, 0x74F}, "IsThaana": {0x780, 0x7BF}, "IsDevanagari": {0x900, 0x97F}, "IsBengali": {0x980, 0x9FF},
	"IsGurmukhi": {0xA00, 0xA7F}, "IsGujarati": {0xA80, 0xAFF}, "IsOriya": {0xB00, 0xB7F}, "IsTamil": {0xB80, 0xBFF},
	"IsTelugu": {0xC00, 0xC7F}, "IsKannada": {0xC80, 0xCFF}, "IsMalayalam": {0xD00, 0xD7F}, "IsSinhala": {0xD80, 0xDFF},
	"IsThai": {0xE00, 0xE7F}, "IsLao": {0xE80, 0xEFF}, "IsTibetan": {0xF00, 0xFFF}, "IsMyanmar": {0x1000, 0x109F},
	"IsGeorgian": {0x10A0, 0x10FF}, "IsHangulJamo": {0x1100, 0x11FF}, "IsEthiopic": {0x1200, 0x137F},
	"IsCherokee": {0x13A0, 0x13FF}, "IsKhmer": {0x1780, 0x17FF}, "IsMongolian": {0x1800, 0x18AF},
	"IsLatinExtendedAdditional": {0x1E00, 0x1EFF}, "IsGreekExtended": {0x1F00, 0x1FFF},
	"IsGeneralPunctuation": {0x2000, 0x206F}, "IsSuperscriptsandSubscripts": {0x2070, 0x209F},
	"IsCurrencySymbols": {0x20A0, 0x20CF}, "IsLetterlikeSymbols": {0x2100, 0x214F}, "IsNumberForms": {0x2150, 0x218F},
	"IsArrows": {0x2190, 0x21FF}, "IsMathematicalOperators": {0x2200, 0x22FF}, "IsBoxDrawing": {0x2500, 0x257F},
	"IsGeometricShapes": {0x25A0, 0x25FF}, "IsMiscellaneousSymbols": {0x2600, 0x26FF}, "IsDingbats": {0x2700, 0x27BF},
	"IsCJKSymbolsandPunctuation": {0x3000, 0x303F}, "IsHiragana": {0x3040, 0x309F}, "IsKatakana": {0x30A0, 0x30FF},
	"IsBopomofo": {0x3100, 0x312F}, "IsCJKUnifiedIdeographsExtensionA": {0x3400, 0x4DBF},
	"IsCJKUnifiedIdeographs": {0x4E00, 0x9FFF}, "IsHangulSyllables": {0xAC00, 0xD7AF},
	"IsPrivateUseArea": {0xE000, 0xF8FF}, "IsHalfwidthandFullwidthForms": {0xFF00, 0xFFEF},
	"IsSpecials": {0xFFF0, 0xFFFF}, "IsEmoticons": {0x1F600, 0x1F64F},
}
