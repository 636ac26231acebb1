package endpoint

// describeService returns the query whose answer is the https://www.w3.org/TR/sparql11-service-description/ of an
// endpoint. As an answer, it comes in every format.
func describeService(endpoint string) string {
	return `PREFIX sd: <http://www.w3.org/ns/sparql-service-description#>
PREFIX formats: <http://www.w3.org/ns/formats/>
CONSTRUCT {
  <` + endpoint + `> a sd:Service ;
    sd:endpoint <` + endpoint + `> ;
    sd:supportedLanguage sd:SPARQL11Query ;
    sd:resultFormat formats:SPARQL_Results_JSON, formats:SPARQL_Results_XML, formats:SPARQL_Results_CSV,
      formats:SPARQL_Results_TSV, formats:Turtle, formats:N-Triples, formats:N-Quads, formats:TriG, formats:JSON-LD,
      formats:RDF_XML ;
    sd:defaultDataset [ a sd:Dataset ; sd:defaultGraph [ a sd:Graph ] ] .
} WHERE {}`
}
