"""Asks the endpoint, whose URL is the argument, about the planets through SPARQLWrapper and rdflib."""

import io
import sys
from typing import Any

import pyarrow.ipc
import pyarrow.parquet
from rdflib import RDF, Graph, Literal, Namespace
from rdflib.plugins.stores.sparqlstore import SPARQLStore
from SPARQLWrapper import (
    CSV,
    GET,
    JSON,
    JSONLD,
    POST,
    POSTDIRECTLY,
    TSV,
    TURTLE,
    URLENCODED,
    XML,
    SPARQLWrapper,
)
from SPARQLWrapper.SPARQLExceptions import QueryBadFormed

SKY = Namespace("http://example.org/sky/")
SELECT = f"SELECT ?radius {{ <{SKY.mars}> <{SKY.radiusKm}> ?radius }}"
CONSTRUCT = f"CONSTRUCT WHERE {{ ?planet <{SKY.radiusKm}> ?radius }}"
MARS = (SKY.mars, SKY.radiusKm, Literal(3390))


def check_wrapper(url: str, method: str, encoding: str) -> None:
    def ask(query: str, result_format: str) -> Any:
        client = SPARQLWrapper(url, returnFormat=result_format)
        client.setMethod(method)
        client.setRequestMethod(encoding)
        client.setQuery(query)
        return client.queryAndConvert()

    assert ask(SELECT, JSON)["results"]["bindings"][0]["radius"]["value"] == "3390"
    assert ask(SELECT, XML).getElementsByTagName("literal")[0].firstChild.data == "3390"
    assert ask(SELECT, CSV) == b"radius\r\n3390\r\n"
    assert ask(SELECT, TSV) == b"?radius\n3390\n"
    assert ask("ASK { ?s ?p 3390 }", JSON)["boolean"] is True
    assert MARS in ask(CONSTRUCT, XML)
    assert MARS in ask(CONSTRUCT, JSONLD)
    assert MARS in Graph().parse(data=ask(f"DESCRIBE <{SKY.mars}>", TURTLE), format="turtle")
    try:
        ask("SELECT {", JSON)
    except QueryBadFormed as error:
        assert "query:1:8" in str(error)
    else:
        raise AssertionError("a bad query was answered")


def check_store(url: str, method: Any, result_format: str) -> None:
    graph = Graph(SPARQLStore(url, method=method, returnFormat=result_format))
    assert graph.value(SKY.mars, SKY.radiusKm) == Literal(3390)
    assert set(graph.subjects(RDF.type, SKY.Planet)) == {SKY.mars, SKY.jupiter, SKY.saturn, SKY.neptune}
    assert MARS in graph and (SKY.mars, SKY.radiusKm, Literal(1)) not in graph
    assert len(graph) == len(list(graph)) > 40
    rows = graph.query(f"SELECT ?r {{ ?p <{SKY.radiusKm}> ?r }}", initBindings={"p": SKY.mars})
    assert [row[0] for row in rows] == [Literal(3390)]
    assert MARS in graph.query(CONSTRUCT).graph


def check_tables(url: str) -> None:
    def fetch(media_type: str) -> io.BytesIO:
        client = SPARQLWrapper(url)
        client.setOnlyConneg(True)
        client.addCustomHttpHeader("Accept", media_type)
        client.setQuery(SELECT)
        return io.BytesIO(client.query().response.read())

    assert pyarrow.ipc.open_stream(fetch("application/vnd.apache.arrow.stream")).read_all().to_pydict() == {"radius": [3390]}
    assert pyarrow.parquet.read_table(fetch("application/vnd.apache.parquet"), use_threads=False).to_pydict() == {"radius": [3390]}


if __name__ == "__main__":
    for way in [(GET, URLENCODED), (POST, URLENCODED), (POST, POSTDIRECTLY)]:
        check_wrapper(sys.argv[1], *way)
    for way in [("GET", "xml"), ("POST", "json"), ("POST_FORM", "xml")]:
        check_store(sys.argv[1], *way)
    check_tables(sys.argv[1])
    print("all answers are right")
