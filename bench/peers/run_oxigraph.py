"""Oxigraph's in-memory store. Results are written as TSV by its own Rust code, so Python touches no row."""

import os
import resource

import pyoxigraph

from store import serve

CPU_SECONDS = 15

graph = pyoxigraph.Store()


def load(path: str) -> None:
    graph.bulk_load(path=path, format=pyoxigraph.RdfFormat.N_TRIPLES, lenient=True)
    graph.optimize()


def run(query: str) -> object:
    return graph.query(query).serialize(format=pyoxigraph.QueryResultsFormat.TSV)


def write(query: str, output: str) -> None:
    """Answer in a child process, since nothing else can end a query that takes too long and keep the store."""
    child = os.fork()
    if child == 0:
        status = 1
        try:
            resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))
            graph.query(query).serialize(output, format=pyoxigraph.QueryResultsFormat.CSV)
            status = 0
        finally:
            os._exit(status)
    if os.waitpid(child, 0)[1] != 0:
        raise RuntimeError(f"no answer within {CPU_SECONDS} s of CPU time")


if __name__ == "__main__":
    serve(load, run, write)
