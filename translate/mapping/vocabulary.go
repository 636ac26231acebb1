package mapping

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quadrille-rdf/quadrille/translate/rdf"
	"github.com/quadrille-rdf/quadrille/translate/syntax"
)

// The vocabularies give one local name one meaning, so the loader knows their terms by that name alone.
const (
	r2rmlNames = `logicalTable tableName sqlQuery sqlVersion column inverseExpression
		LogicalTable BaseTableOrView R2RMLView SQL2008 ` + commonNames
	commonNames = `subjectMap subject predicateObjectMap predicateMap predicate objectMap object graphMap graph class
		constant template termType language datatype parentTriplesMap joinCondition child parent defaultGraph
		TriplesMap TermMap SubjectMap PredicateObjectMap PredicateMap ObjectMap RefObjectMap GraphMap Join
		IRI BlankNode Literal `
	xr2rmlNames = `logicalSource query uniqueRef pushDown as reference nestedTermMap languageReference
		LogicalSource NestedTermMap PushDown RdfList RdfSeq RdfBag RdfAlt `
	legacyNames = `logicalSource source referenceFormulation iterator reference query version languageMap datatypeMap
		subjectMap objectMap logicalTarget quotedTriplesMap LogicalSource BaseSource TriplesMap LanguageMap DatatypeMap
		ReferenceFormulation NonAssertedTriplesMap AssertedTriplesMap StarMap LogicalTarget `
	coreNames = legacyNames + commonNames + `baseIRI childMap parentMap path root null encoding compression tableName
		namespace namespacePrefix namespaceURL sqlVersion inverseExpression
		URI UnsafeIRI UnsafeURI ExpressionMap ChildMap ParentMap JoinCondition AbstractLogicalSource Iterable
		Source InputLogicalSource FilePath RelativePathSource MappingDirectory CurrentWorkingDirectory Namespace
		JSONPath CSV XPath XPathReferenceFormulation SQL2008 SQL2008Table SQL2008Query UTF-8 UTF-16
		none gzip zip targz tarxz `
)

// refusals holds the properties of what is not run, by feature.
var refusals = map[string]string{
	"functions (FnO, FNML)": `functionExecution function functionMap input parameter parameterMap inputValue
		inputValueMap return returnMap condition`,
	"logical targets":    `logicalTarget target serialization`,
	"RML-star":           `quotedTriplesMap`,
	"RML-CC gather maps": `gather gatherAs strategy allowEmptyListAndContainer`,
	"logical views":      `viewOn field fieldName leftJoin innerJoin structuralAnnotation`,
}

const coreNamespace = "http://w3id.org/rml/"

// Namespace is that of Quadrille's own terms, which are ownNames. The loader knows them with the prefix "quad:".
const (
	Namespace = "https://quadrille-rdf.github.io/ns#"
	ownNames  = `key reference dependency determinant dependent source`
)

type vocabulary struct {
	prefix, namespace string
	// names is nil for a vocabulary that is not checked. Its terms are known with their prefix.
	names []string
	// prefixed is set for one that is checked, but whose names mean something else in the others.
	prefixed bool
	// refusal is set if nothing of the vocabulary is run.
	refusal string
}

var vocabularies = []vocabulary{
	{prefix: "rr", namespace: "http://www.w3.org/ns/r2rml#", names: strings.Fields(r2rmlNames)},
	{prefix: "xrr", namespace: "http://i3s.unice.fr/xr2rml#", names: strings.Fields(xr2rmlNames)},
	{prefix: "xrr", namespace: "http://www.i3s.unice.fr/ns/xr2rml#", names: strings.Fields(xr2rmlNames)},
	{prefix: "rml", namespace: "http://semweb.mmlab.be/ns/rml#", names: strings.Fields(legacyNames)},
	{prefix: "rml", namespace: coreNamespace, names: strings.Fields(coreNames)},
	{prefix: "quad", namespace: Namespace, names: strings.Fields(ownNames), prefixed: true},
	{prefix: "d2rq", namespace: "http://www.wiwiss.fu-berlin.de/suhl/bizer/D2RQ/0.1#"},
	{prefix: "ql", namespace: "http://semweb.mmlab.be/ns/ql#"},
	{prefix: "csvw", namespace: "http://www.w3.org/ns/csvw#"},
	{prefix: "dcat", namespace: "http://www.w3.org/ns/dcat#"},
	{prefix: "fnml", namespace: "http://semweb.mmlab.be/ns/fnml#", refusal: "functions (FnO, FNML)"},
	{prefix: "rmlt", namespace: "http://semweb.mmlab.be/ns/rml-target#", refusal: "logical targets"},
}

// word is an IRI in one of the vocabularies.
type word struct {
	// name is what the word is taken for. For a misspelling it is the likely intent, which keeps the one fault
	// from causing others, and "" if there is none.
	name string
	// written is the word with its usual prefix.
	written string
	core    bool
	// refusal names the feature, if it is one that is not run.
	refusal string
	// unknown is set if the vocabulary lacks the word, and suggestion if that or another has one like it.
	unknown    bool
	suggestion string
}

var typeWord = &word{name: "a", written: "rdf:type"}

// lookUp returns nil for an IRI that means nothing to a mapping.
func lookUp(iri string) *word {
	if iri == rdf.Type {
		return typeWord
	}
	for _, v := range vocabularies {
		if local, found := strings.CutPrefix(iri, v.namespace); found {
			return v.word(local)
		}
	}
	return nil
}

var refusedFeatures = func() map[string]string {
	features := map[string]string{}
	for feature, names := range refusals {
		for _, name := range strings.Fields(names) {
			features[name] = feature
		}
	}
	return features
}()

func (v vocabulary) word(local string) *word {
	w := &word{name: local, written: v.prefix + ":" + local, core: v.namespace == coreNamespace}
	if v.names == nil {
		w.name, w.refusal = w.written, v.refusal
		return w
	}
	if v.prefixed {
		if w.name, w.unknown = w.written, !slices.Contains(v.names, local); w.unknown {
			near, found := syntax.Nearest(local, v.names)
			if w.name, w.suggestion = "", v.prefix+":"+near; found {
				w.name = w.suggestion
			}
		}
		return w
	}
	if w.refusal = refusedFeatures[local]; w.refusal != "" || slices.Contains(v.names, local) {
		return w
	}
	w.unknown = true
	candidates := slices.Clone(v.names)
	for _, other := range vocabularies {
		candidates = append(candidates, other.names...)
	}
	if !slices.Contains(candidates, local) {
		w.name, _ = syntax.Nearest(local, candidates)
	}
	for _, home := range append([]vocabulary{v}, vocabularies...) {
		if slices.Contains(home.names, w.name) {
			w.suggestion = home.prefix + ":" + w.name
			if home.prefix == v.prefix && home.namespace != v.namespace {
				w.suggestion = "<" + home.namespace + w.name + ">"
			}
			break
		}
	}
	return w
}

// fault tells what is wrong with an unknown word. The right name in the wrong vocabulary is only a warning.
func (w *word) fault(place Place) Fault {
	switch {
	case w.name == "":
		return Fault{Place: place, Message: "unknown term " + w.written}
	case strings.HasSuffix(w.written, ":"+w.name):
		return Fault{Place: place, Message: fmt.Sprintf("%s is read as %s", w.written, w.suggestion), Warning: true}
	default:
		return Fault{Place: place, Message: fmt.Sprintf("unknown term %s: did you mean %s?", w.written, w.suggestion)}
	}
}

// checkWords reports the node's unknown and refused terms.
func (l *loader) checkWords(n *node) {
	for _, st := range n.statements {
		switch property := st.property; {
		case property.unknown:
			l.report(n.owner, property.fault(st.place))
		case property.refusal != "" && n.owner != "":
			l.report(n.owner, Fault{Place: st.place, Message: fmt.Sprintf("%s is not supported (%s)", property.written, property.refusal)})
		case property == typeWord && n.owner != "":
			l.checkType(n, st)
		}
	}
}

// checkType only warns of an unknown class, since no class decides what a mapping gives.
func (l *loader) checkType(n *node, st *statement) {
	switch class := lookUp(st.object.Value); {
	case class == nil:
	case class.unknown:
		fault := class.fault(st.place)
		fault.Warning = true
		l.report(n.owner, fault)
	case class.name == "NonAssertedTriplesMap":
		l.report(n.owner, Fault{Place: st.place, Message: class.written + " is not supported (RML-star)"})
	}
}

// checkUnread warns of the statements that stand where they mean nothing.
func (l *loader) checkUnread(n *node) {
	// Types and hints to an SQL processor never change the graph.
	n.all("a", "sqlVersion", "version", "inverseExpression")
	for _, st := range n.statements {
		if !st.used && n.owner != "" && !l.faulty[n.owner] {
			l.report(n.owner, Fault{Place: st.place, Message: st.property.written + " has no effect here", Warning: true})
		}
	}
}
