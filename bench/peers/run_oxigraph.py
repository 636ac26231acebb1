"""Oxigraph's in-memory store. Results are written as TSV by its own Rust code, so Python touches no row."""

import pyoxigraph
from store import serve

graph = pyoxigraph.Store()


def load(path: str) -> None:
    graph.bulk_load(path=path, format=pyoxigraph.RdfFormat.N_TRIPLES, lenient=True)
    graph.optimize()


def run(query: str) -> object:
    return graph.query(query).serialize(format=pyoxigraph.QueryResultsFormat.TSV)


def write(query: str, output: str) -> None:
    graph.query(query).serialize(output, format=pyoxigraph.QueryResultsFormat.CSV)


if __name__ == "__main__":
    serve(load, run, write)
