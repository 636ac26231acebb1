package syntax

import (
	"strings"
	"unicode/utf8"
)

// nameClass ranks the characters of names. Each class includes those before it.
type nameClass uint8

const (
	nameBase     nameClass = iota // PN_CHARS_BASE
	nameStart                     // and "_" and digits: the start of a label, a local name or a variable
	variablePart                  // and combining marks
	namePart                      // and "-": PN_CHARS
	notInName
)

var asciiClasses = func() (table [utf8.RuneSelf]nameClass) {
	for b := range byte(utf8.RuneSelf) {
		switch {
		case isLetter(b):
			table[b] = nameBase
		case isDigit(b) || b == '_':
			table[b] = nameStart
		case b == '-':
			table[b] = namePart
		default:
			table[b] = notInName
		}
	}
	return table
}()

func classOf(r rune) nameClass {
	switch {
	case r < utf8.RuneSelf:
		return asciiClasses[r]
	case r == 0xB7, 0x300 <= r && r <= 0x36F, r == 0x203F, r == 0x2040:
		return variablePart
	case 0xC0 <= r && r <= 0x1FFF && r != 0xD7 && r != 0xF7 && r != 0x37E,
		r == 0x200C, r == 0x200D, 0x2070 <= r && r <= 0x218F, 0x2C00 <= r && r <= 0x2FEF,
		0x3001 <= r && r <= 0xD7FF, 0xF900 <= r && r <= 0xFDCF, 0xFDF0 <= r && r <= 0xFFFD,
		0x10000 <= r && r <= 0xEFFFF:
		return nameBase
	default:
		return notInName
	}
}

// IsNCName reports whether name is an XML name without a colon. Turtle took its name characters from XML.
func IsNCName(name string) bool {
	for i, r := range name {
		if class := classOf(r); i == 0 && class != nameBase && r != '_' || class == notInName && r != '.' {
			return false
		}
	}
	return name != ""
}

// nameCharacter returns the size of the character at i if it is in the class, and else 0.
func (l *Lexer) nameCharacter(i int, class nameClass) int {
	if b := l.at(i); b < utf8.RuneSelf {
		if asciiClasses[b] <= class {
			return 1
		}
		return 0
	}
	if r, size := utf8.DecodeRuneInString(l.text[i:]); classOf(r) <= class {
		return size
	}
	return 0
}

// skipDottedName returns the end of a run of name characters and dots, less the dots at its end.
func (l *Lexer) skipDottedName(i int) int {
	for end := i; ; {
		if size := l.nameCharacter(i, namePart); size > 0 {
			i += size
			end = i
		} else if l.at(i) == '.' {
			i++
		} else {
			return end
		}
	}
}

// skipVariableName returns the end of a run of the characters that variables and keywords consist of.
func (l *Lexer) skipVariableName(i int) int {
	for size := 1; size > 0; i += size {
		size = l.nameCharacter(i, variablePart)
	}
	return i
}

// scanName reads a prefixed name or a word.
func (l *Lexer) scanName(start int) {
	if start >= l.colonFreeUntil {
		end := start
		if l.text[start] != ':' {
			end = l.skipDottedName(start)
		}
		if l.at(end) == ':' {
			l.Token.Prefix = l.text[start:end]
			l.scanLocalName(end + 1)
			return
		}
		l.colonFreeUntil = end
	}
	end := l.skipVariableName(start)
	l.emit(Word, l.text[start:end], end)
}

func (l *Lexer) scanLocalName(start int) {
	end, class := start, nameStart
	for i := start; ; class = namePart {
		size := l.nameCharacter(i, class)
		if size == 0 {
			if l.at(i) == '.' && i > start {
				i++
				continue
			}
			if size = l.localNameExtra(i); size == 0 {
				break
			}
		}
		i += size
		end = i
	}
	l.emit(PrefixedName, strings.ReplaceAll(l.text[start:end], `\`, ""), end)
}

// localNameExtra returns the size of the colon or escape at i, or 0 if there is none.
func (l *Lexer) localNameExtra(i int) int {
	switch l.at(i) {
	case ':':
		return 1
	case '%':
		if isHex(l.at(i+1)) && isHex(l.at(i+2)) {
			return 3
		}
		l.Fail(i, "expected two hexadecimal digits after '%%'")
	case '\\':
		if strings.IndexByte(`_~.-!$&'()*+,;=/?#@%`, l.at(i+1)) >= 0 {
			return 2
		}
		l.Fail(i, "invalid escape in a prefixed name")
	}
	return 0
}

func (l *Lexer) scanBlankLabel(start int) {
	label := start + len("_:")
	if l.nameCharacter(label, nameStart) == 0 {
		l.Fail(start, "expected a blank node label after '_:'")
		return
	}
	end := l.skipDottedName(label)
	l.emit(BlankLabel, l.text[label:end], end)
}

// scanVariable reads a variable, or else the path modifier "?".
func (l *Lexer) scanVariable(start int) {
	if l.nameCharacter(start+1, nameStart) == 0 {
		l.scanSymbol(start)
		return
	}
	end := l.skipVariableName(start + 1)
	l.emit(Variable, l.text[start+1:end], end)
}
