"""Prints the rows of a Parquet file as a JSON array. Usage: read_parquet.py pyarrow|duckdb FILE"""

import json
import sys

reader, path = sys.argv[1:]
if reader == "pyarrow":
    import pyarrow.parquet

    rows = pyarrow.parquet.read_table(path).to_pylist()
else:
    import duckdb

    table = duckdb.read_parquet(path)
    rows = [dict(zip(table.columns, row)) for row in table.fetchall()]
print(json.dumps(rows))
