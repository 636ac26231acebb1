package rdf

// Namespaces.
const (
	RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
	XSD = "http://www.w3.org/2001/XMLSchema#"
)

// IRIs of the RDF vocabulary.
const (
	Type       = RDF + "type"
	First      = RDF + "first"
	Rest       = RDF + "rest"
	Nil        = RDF + "nil"
	Seq        = RDF + "Seq"
	Bag        = RDF + "Bag"
	Alt        = RDF + "Alt"
	LangString = RDF + "langString"
)

// IRIs of the XML Schema datatypes that more than one package names.
const (
	XSDString    = XSD + "string"
	XSDBoolean   = XSD + "boolean"
	XSDInteger   = XSD + "integer"
	XSDDecimal   = XSD + "decimal"
	XSDFloat     = XSD + "float"
	XSDDouble    = XSD + "double"
	XSDDateTime  = XSD + "dateTime"
	XSDDate      = XSD + "date"
	XSDHexBinary = XSD + "hexBinary"
)
