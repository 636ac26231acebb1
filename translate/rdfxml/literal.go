package rdfxml

import (
	"cmp"
	"maps"
	"slices"
	"strings"
)

var (
	textEscaper      = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "\r", "&#xD;")
	attributeEscaper = strings.NewReplacer("&", "&amp;", "<", "&lt;", `"`, "&quot;", "\t", "&#x9;", "\n", "&#xA;", "\r", "&#xD;")
)

// canonicalContent writes what an element holds as Exclusive XML Canonicalization does, with comments.
func canonicalContent(e *element) string {
	var out strings.Builder
	writeContent(&out, e, map[string]string{"xml": xmlNamespace})
	return out.String()
}

// writeContent takes the namespaces that the enclosing output has declared.
func writeContent(out *strings.Builder, e *element, declared map[string]string) {
	for _, part := range e.content {
		if part.element != nil {
			writeElement(out, part.element, declared)
		} else {
			out.WriteString(part.markup + textEscaper.Replace(part.text))
		}
	}
}

func writeElement(out *strings.Builder, e *element, declared map[string]string) {
	used := map[string]string{e.name.prefix: e.name.namespace}
	for _, a := range e.attributes {
		if a.name.prefix != "" {
			used[a.name.prefix] = a.name.namespace
		}
	}
	out.WriteString("<" + e.name.String())
	for _, prefix := range slices.Sorted(maps.Keys(used)) {
		if outer := declared[prefix]; outer != used[prefix] {
			writeAttribute(out, strings.TrimSuffix("xmlns:"+prefix, ":"), used[prefix])
			declared[prefix] = used[prefix]
			defer func() { declared[prefix] = outer }()
		}
	}
	for _, a := range slices.SortedFunc(slices.Values(e.attributes), func(a, b attribute) int {
		return cmp.Or(cmp.Compare(a.name.namespace, b.name.namespace), cmp.Compare(a.name.local, b.name.local))
	}) {
		writeAttribute(out, a.name.String(), a.value)
	}
	out.WriteString(">")
	writeContent(out, e, declared)
	out.WriteString("</" + e.name.String() + ">")
}

func writeAttribute(out *strings.Builder, name, value string) {
	out.WriteString(" " + name + `="` + attributeEscaper.Replace(value) + `"`)
}
