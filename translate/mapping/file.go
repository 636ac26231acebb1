package mapping

import (
	"cmp"
	"net/url"
	"path"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
)

var (
	formulations = map[string]FileFormat{
		"CSV": CSV, "ql:CSV": CSV, "ql:TSV": TSV, "JSONPath": JSON, "ql:JSONPath": JSON, "ql:JSON": JSON,
		"XPath": XML, "ql:XPath": XML, "ql:XML": XML,
	}
	extensions = map[string]FileFormat{".csv": CSV, ".tsv": TSV, ".json": JSON, ".jsonl": JSON, ".ndjson": JSON, ".xml": XML}
	// dialectDefaults holds the CSVW settings that cannot be changed, with their values.
	dialectDefaults = map[string]string{
		"csvw:header": "true", "csvw:headerRowCount": "1", "csvw:quoteChar": `"`, "csvw:doubleQuote": "true",
		"csvw:skipRows": "0", "csvw:skipColumns": "0", "csvw:skipInitialSpace": "false",
	}
)

// readFile reads an RML logical source.
func (s *scope) readFile(n *node) bool {
	s.legacy = !s.core
	file, source := &File{}, s.one(n, "source")
	if !s.readAccess(source, file) || !s.readFormat(n, file) {
		return false
	}
	switch file.Format {
	case JSON:
		s.readJSONIterator(n, file)
	case XML:
		s.readXMLIterator(n, file)
	default:
		n.all("iterator")
	}
	if file.Format != JSON && n.has("pushDown") {
		s.failf(n.place, "xrr:pushDown is not supported in a logical source of format %s", file.Format)
	}
	// Fields and Numbered grow as the term maps are read, so the key is taken now.
	key := file.String()
	if s.files[key] == nil {
		s.files[key] = file
	}
	s.triplesMap.Source.Origin.File = s.files[key]
	s.root.unknown, s.root.file = false, s.files[key]
	return true
}

// readAccess reads where the file lies and how it is written.
func (s *scope) readAccess(source *statement, file *File) bool {
	n := source.target
	if n == nil {
		return s.readPath(source, file)
	}
	location := s.one(n, "path", "csvw:url", "dcat:downloadURL")
	if location == nil {
		s.failf(source.place, "this kind of rml:source is not supported: it needs a path, rml:path, csvw:url or dcat:downloadURL")
		return false
	}
	ok := s.readPath(location, file)
	if root := s.one(n, "root"); root != nil && root.object.Kind != rdf.Literal {
		s.keyword(root)
	} else if root != nil && !path.IsAbs(file.Path) {
		file.Path = path.Join(root.object.Value, file.Path)
	}
	if st := s.one(n, "compression"); st != nil {
		if name, known := s.keyword(st); known && name != "none" && name != "gzip" {
			s.failf(st.place, "the compression %s is not supported", st.shown())
		}
	}
	s.readText(n, file)
	if dialect := s.described(s.one(n, "csvw:dialect")); dialect != nil {
		s.readText(dialect, file)
		s.readDialect(dialect, file)
	}
	return ok
}

func (s *scope) readPath(st *statement, file *File) bool {
	file.Path = st.object.Value
	if address, err := url.Parse(file.Path); err == nil && address.Scheme == "file" {
		file.Path = cmp.Or(address.Opaque, address.Host+address.Path)
	} else if scheme, _, remote := strings.Cut(file.Path, "://"); remote {
		// The rest of the address may hold a password.
		s.failf(st.place, "%s names a %q address: only files are supported", st.property.written, scheme)
		return false
	}
	if file.Path == "" || st.object.Kind == rdf.Blank {
		s.failf(st.place, "%s needs the path of a file", st.property.written)
		return false
	}
	file.Path = path.Clean(file.Path)
	return true
}

func (s *scope) readText(n *node, file *File) {
	for _, st := range n.all("null", "csvw:null") {
		if null, ok := s.text(st); ok {
			file.Nulls = insertSorted(file.Nulls, null)
		}
	}
	if st := s.one(n, "encoding", "csvw:encoding"); st != nil && st.object.Kind == rdf.Literal {
		file.Encoding = st.object.Value
	} else if st != nil {
		file.Encoding, _ = s.keyword(st)
	}
}

func (s *scope) readDialect(n *node, file *File) {
	for _, st := range n.statements {
		name, value := st.property.name, st.object.Value
		if value == `\t` {
			value = "\t"
		}
		switch fixed, isFixed := dialectDefaults[name]; {
		case st.used || st.property == typeWord || isFixed && value == fixed:
		case name == "csvw:delimiter" && utf8.RuneCountInString(value) == 1 && !strings.ContainsAny(value, "\"\r\n"):
			file.Delimiter, _ = utf8.DecodeRuneInString(value)
		case name == "csvw:trim" && (value == "true" || value == "false"):
			s.trim = value == "true"
		default:
			s.failf(st.place, "%s %s is not supported", st.property.written, st.shown())
		}
	}
	for _, st := range n.statements {
		st.used = true
	}
}

// readFormat goes by the file's extension where no reference formulation is declared.
func (s *scope) readFormat(n *node, file *File) (known bool) {
	name := strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(file.Path), ".gz"), ".zst")
	byExtension, known := extensions[path.Ext(name)]
	switch st := s.one(n, "referenceFormulation"); {
	case st == nil:
		if file.Format = byExtension; !known {
			s.lacks(n, "rml:referenceFormulation")
		}
	case st.target != nil && (st.object.Kind == rdf.Blank || st.target.has("namespace")):
		file.Format, file.Namespaces, known = XML, s.namespaces(st.target), true
	default:
		formulation, ok := s.keyword(st)
		if file.Format, known = formulations[formulation]; ok && !known {
			s.failf(st.place, "the reference formulation %s is not supported", st.shown())
		}
	}
	if file.Format == CSV && byExtension == TSV && file.Delimiter == 0 {
		file.Format = TSV
	}
	return known
}

func (s *scope) namespaces(formulation *node) map[string]string {
	namespaces := map[string]string{}
	for _, st := range formulation.all("namespace") {
		if n := s.described(st); n != nil {
			prefix, iri := s.one(n, "namespacePrefix"), s.one(n, "namespaceURL")
			if prefix == nil || iri == nil {
				s.lacks(n, "rml:namespacePrefix or rml:namespaceURL")
				continue
			}
			namespaces[prefix.object.Value] = iri.object.Value
		}
	}
	return namespaces
}

func insertSorted(texts []string, text string) []string {
	if i, found := slices.BinarySearch(texts, text); !found {
		return slices.Insert(texts, i, text)
	}
	return texts
}
