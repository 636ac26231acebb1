"""Prints, as JSON, the columns that outside readers find in each file: {"FILE by READER": {name: [cell, ...]}}.

The cells of a typed column follow its type and its metadata. Those of a text format are N-Triples terms.
"""

import json
import sys

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pyoxigraph as ox

Columns = dict[str, list[str]]
SYNTAXES = {"tsv": ox.QueryResultsFormat.TSV, "json": ox.QueryResultsFormat.JSON, "xml": ox.QueryResultsFormat.XML}


def typed_columns(table: pa.Table, metadata: dict[bytes, bytes]) -> Columns:
    table.validate(full=True)
    return {
        field.name: [str(field.type).replace(" not null", ""), metadata[f"quadrille.type.{field.name}".encode()].decode()]
        + [str(value) for value in table[field.name].to_pylist()]
        for field in table.schema
    }


def read(path: str) -> dict[str, Columns]:
    extension = path.rsplit(".", 1)[1]
    if extension == "arrow":
        table = pa.ipc.open_file(path).read_all()
        return {"pyarrow": typed_columns(table, table.schema.metadata)}
    if extension == "parquet":
        metadata = pq.read_metadata(path).metadata
        duckdb.execute("set TimeZone = 'UTC'")
        table = pq.read_table(path)
        theirs = duckdb.read_parquet(path).to_arrow_table()
        return {"pyarrow": typed_columns(table, metadata), "duckdb": typed_columns(theirs, metadata)}
    solutions = ox.parse_query_results(path=path, format=SYNTAXES[extension])
    if isinstance(solutions, ox.QueryBoolean):
        return {"pyoxigraph": {"boolean": [str(bool(solutions))]}}
    variables, rows = solutions.variables, list(solutions)
    return {"pyoxigraph": {v.value: [str(row[v] or "") for row in rows] for v in variables}}


json.dump({f"{path} by {reader}": found for path in sys.argv[1:] for reader, found in read(path).items()}, sys.stdout)
