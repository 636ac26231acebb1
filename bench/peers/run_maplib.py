"""maplib in memory, with its objects indexed too. A result stays a data frame of native values, and is never text."""

import maplib

from store import serve

graph = maplib.Model(indexing_options=maplib.IndexingOptions(object_sort_all=True))


def load(path: str) -> None:
    graph.read(path, format="ntriples", parallel=True, checked=False)


def run(query: str) -> object:
    return graph.query(query, solution_mappings=True)


def write(query: str, output: str) -> None:
    graph.query(query).write_csv(output)


if __name__ == "__main__":
    serve(load, run, write)
