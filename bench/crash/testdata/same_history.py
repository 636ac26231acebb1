"""Fail unless a DuckDB query gives just the quads of a file: same_history.py QUERY DELTAS SEQ QUADS."""

import sys
from pathlib import Path

import duckdb
from pyoxigraph import BlankNode, DefaultGraph, Literal, NamedNode, Quad, parse


def resource(text: str) -> NamedNode | BlankNode:
    return BlankNode(text[2:]) if text.startswith("_:") else NamedNode(text)


duckdb.execute("SET VARIABLE deltas = ?", [sys.argv[2]])
duckdb.execute("SET VARIABLE seq = ?", [int(sys.argv[3])])
got = set()
for subject, predicate, value, datatype, language, graph, kind in duckdb.sql(Path(sys.argv[1]).read_text()).fetchall():
    if kind != "literal":
        term = resource(value)
    else:
        term = Literal(value, language=language) if language else Literal(value, datatype=NamedNode(datatype))
    got.add(Quad(resource(subject), resource(predicate), term, resource(graph) if graph else DefaultGraph()))
want = set(parse(path=sys.argv[4]))
if got != want or not want:
    sys.exit(f"the query lacks {list(want - got)[:5]} and has in excess {list(got - want)[:5]}")
if duckdb.sql("SELECT seq FROM read_parquet(getvariable('deltas')) WHERE abs(epoch(time - now())) > 86400").fetchall():
    sys.exit("the patches have wrong times")
