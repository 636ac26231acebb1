package mapping

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

// String returns "file:line".
func (p Place) String() string {
	if p.Line == 0 {
		return p.File
	}
	return p.File + ":" + strconv.Itoa(p.Line)
}

// String names the origin. Origins that give different documents have different strings.
func (o Origin) String() string {
	switch {
	case o.Source != "":
		source := o.Source
		o.Source = ""
		return o.String() + " (in " + source + ")"
	case o.Statement != nil:
		return o.Statement.String()
	case o.Query != "":
		return "SQL (" + strconv.Quote(o.Query) + ")"
	case o.File != nil:
		return o.File.String()
	case o.Derived != nil:
		return o.Derived.String()
	case strings.ContainsAny(o.Collection, `"(`):
		// Unquoted, such a name could pass for a file or a query.
		return strconv.Quote(o.Collection)
	default:
		return o.Collection
	}
}

// String returns the path, and in parentheses how the file is read.
func (f *File) String() string {
	details := []string{f.Format.String()}
	add := func(present bool, format string, value any) {
		if present {
			details = append(details, fmt.Sprintf(format, value))
		}
	}
	add(f.Stream != nil, "%s", f.Stream)
	add(f.XPath != "", "%q", f.XPath)
	add(f.Format == XML, "fields %q", f.Fields)
	add(f.Numbered, "%s", "numbered")
	add(f.Delimiter != 0, "delimiter %q", f.Delimiter)
	add(f.Encoding != "", "encoding %q", f.Encoding)
	add(len(f.Nulls) > 0, "nulls %q", f.Nulls)
	for _, prefix := range slices.Sorted(maps.Keys(f.Namespaces)) {
		add(true, "xmlns:%s", prefix+"="+strconv.Quote(f.Namespaces[prefix]))
	}
	return f.Path + " (" + strings.Join(details, ", ") + ")"
}

// String returns the format's usual name.
func (f FileFormat) String() string {
	return [...]string{JSON: "JSON", CSV: "CSV", TSV: "TSV", XML: "XML"}[f]
}

// String returns the type as messages call it.
func (t TermType) String() string {
	return [...]string{IRI: "iri", BlankNode: "blank", Literal: "literal", List: "list", Seq: "seq", Bag: "bag", Alt: "alt"}[t]
}

// String returns the reference in one spelling, however it was written.
func (r *Reference) String() string {
	text := r.Path.String()
	for _, step := range r.Embedded {
		text += "/" + step.String()
	}
	return text
}

// String returns the step with its expression quoted.
func (s EmbeddedStep) String() string {
	switch {
	case s.Map != nil:
		return "(" + s.Map.String() + ")"
	case s.Path != nil:
		return fmt.Sprintf("%s(%s)", s.Format, s.Path)
	case s.Markup:
		return fmt.Sprintf("%s(%q, markup)", s.Format, s.Expression)
	default:
		return fmt.Sprintf("%s(%q)", s.Format, s.Expression)
	}
}

// String returns "name = reference".
func (p PushDown) String() string { return strconv.Quote(p.As) + " = " + p.Reference.String() }

// String describes all that decides which terms the map gives, as in `iri "http://example.org/{$.id}"`.
func (m *TermMap) String() string {
	if !m.Constant.IsZero() {
		return m.Constant.String()
	}
	words := []string{m.Type.String()}
	add := func(present bool, word string) {
		if present {
			words = append(words, word)
		}
	}
	if m.Reference != nil {
		words = append(words, m.Reference.String())
	} else {
		words = append(words, templateText(m.Template))
	}
	if m.Type == IRI && m.Reference == nil {
		add(m.Encoding != rdf.IRISafe, encodingNames[m.Encoding])
	}
	add(m.Type == IRI && m.Base != "" && !m.startsWithScheme(), "base <"+m.Base+">")
	add(m.Datatype != "", "^^<"+m.Datatype+">")
	add(m.Language != "", "@"+m.Language)
	add(m.Plain, "plain")
	add(m.Trim, "trimmed")
	add(m.NoArrays, "no-arrays")
	add(m.ID != "", "id "+strconv.Quote(m.ID))
	for _, pushDown := range m.PushDowns {
		words = append(words, "with("+pushDown.String()+")")
	}
	return strings.Join(words, " ") + m.DatatypeMap.within("datatype") + m.LanguageMap.within("language") + m.Nested.within("each")
}

var encodingNames = [...]string{rdf.Verbatim: "unencoded", rdf.URISafe: "uri-safe", rdf.LabelSafe: "label-safe"}

func (m *TermMap) within(role string) string {
	if m == nil {
		return ""
	}
	return " " + role + "(" + m.String() + ")"
}

func (m *TermMap) startsWithScheme() bool {
	return len(m.Template) > 0 && rdf.HasScheme(m.Template[0].Text)
}

var templateEscaper = strings.NewReplacer(`\`, `\\`, `{`, `\{`, `}`, `\}`, `"`, `\"`, "\n", `\n`)

func templateText(parts []TemplatePart) string {
	var text strings.Builder
	for _, part := range parts {
		switch {
		case part.Reference == nil:
			text.WriteString(templateEscaper.Replace(part.Text))
		case part.SHA1:
			text.WriteString("{sha1 " + part.Reference.String() + "}")
		case part.Reference.Integral:
			text.WriteString("{integer " + part.Reference.String() + "}")
		default:
			text.WriteString("{" + part.Reference.String() + "}")
		}
	}
	return `"` + text.String() + `"`
}
