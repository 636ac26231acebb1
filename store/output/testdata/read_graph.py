"""Prints, as JSON, the quads that outside readers find in each file: {"FILE by READER": [quad, ...]}."""

import gzip
import json
import sys
from typing import Any

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pyoxigraph as ox
import rdflib

Quad = list[str | None]
COLUMNS = ["subject", "predicate", "object", "datatype", "language", "graph", "object_kind"]
SYNTAXES = {
    "nq": ox.RdfFormat.N_QUADS,
    "nt": ox.RdfFormat.N_TRIPLES,
    "ttl": ox.RdfFormat.TURTLE,
    "trig": ox.RdfFormat.TRIG,
    "jsonld": ox.RdfFormat.JSON_LD,
    "rdf": ox.RdfFormat.RDF_XML,
}


def oxigraph_quad(quad: ox.Quad) -> Quad:
    def name(term: Any) -> str:
        return "_:" + term.value if isinstance(term, ox.BlankNode) else term.value

    term = quad.object
    graph = None if isinstance(quad.graph_name, ox.DefaultGraph) else name(quad.graph_name)
    start = [name(quad.subject), name(quad.predicate), name(term)]
    if isinstance(term, ox.Literal):
        return [*start, term.datatype.value, term.language, graph, "literal"]
    return [*start, None, None, graph, "blank" if isinstance(term, ox.BlankNode) else "iri"]


def table_quads(table: pa.Table) -> list[Quad]:
    table.validate(full=True)
    assert table.column_names == COLUMNS, table.column_names
    assert table.schema.metadata[b"quadrille.version"] == b"1"
    return [list(row.values()) for row in table.to_pylist()]


def read(path: str) -> dict[str, list[Quad]]:
    parts = path.split(".")
    with open(path, "rb") as file:
        data = file.read()
    if parts[-1] == "gz":
        data, parts = gzip.decompress(data), parts[:-1]
    elif parts[-1] == "zst":
        data, parts = pa.input_stream(path, compression="zstd").read(), parts[:-1]
    match parts[-1]:
        case "parquet":
            return {
                "pyarrow": table_quads(pq.read_table(path, page_checksum_verification=True)),
                "duckdb": [list(row) for row in duckdb.execute("from read_parquet(?)", [path]).fetchall()],
            }
        case "arrow":
            table = pa.ipc.open_file(data).read_all()
            return {"pyarrow": table_quads(table), "duckdb": [list(row) for row in duckdb.from_arrow(table).fetchall()]}
        case "arrows":
            return {"pyarrow": table_quads(pa.ipc.open_stream(data).read_all())}
    quads = [oxigraph_quad(quad) for quad in ox.parse(data, SYNTAXES[parts[-1]])]
    if parts[-1] in ("rdf", "ttl"):
        rdflib.NORMALIZE_LITERALS = False
        graph = rdflib.Graph().parse(data=data, format="xml" if parts[-1] == "rdf" else "turtle")
        assert len(graph) == len(quads), f"{path}: rdflib finds {len(graph)} triples of {len(quads)}"
    return {"pyoxigraph": quads}


json.dump({f"{path} by {reader}": quads for path in sys.argv[1:] for reader, quads in read(path).items()}, sys.stdout)
