"""The triples of GTFS's SHAPES table in hand-written SQL: run_duckdb.py SHAPES.csv OUTPUT.

It does what a mapper must, since nothing says that rows are unique: it encodes the values in IRIs, escapes
literals, and removes duplicates, before the text is built.
"""

import sys

import duckdb

NETWORK = "http://example.org/transit/network/"
TERMS = "http://example.org/transit/terms#"
XSD = "http://www.w3.org/2001/XMLSchema#"
TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
LITERALS = [
    ("latitude", "shape_pt_lat", "double"),
    ("longitude", "shape_pt_lon", "double"),
    ("position", "shape_pt_sequence", "integer"),
    ("distance", "shape_dist_traveled", "double"),
]


def lines(text: str, columns: str) -> str:
    present = " AND ".join(f"{column} IS NOT NULL" for column in columns.split(", "))
    return f"SELECT {text} || ' .' FROM (SELECT DISTINCT {columns} FROM points WHERE {present})"


def main(shapes: str, output: str) -> None:
    point, shape = f"'<{NETWORK}point/' || point || '>'", f"'<{NETWORK}shape/' || shape || '>'"
    selects = [
        lines(f"{shape} || ' {TYPE} <{TERMS}Shape>'", "shape"),
        lines(f"{point} || ' {TYPE} <{TERMS}Point>'", "point"),
        lines(f"{shape} || ' <{TERMS}point> ' || {point}", "shape, point"),
    ]
    for name, column, datatype in LITERALS:
        escaped = f"""replace(replace({column}, '\\', '\\\\'), '"', '\\"')"""
        selects.append(lines(f"""{point} || ' <{TERMS}{name}> "' || {escaped} || '"^^<{XSD}{datatype}>'""", f"point, {column}"))
    connection = duckdb.connect(config={"preserve_insertion_order": "false"})
    connection.execute(
        "CREATE TEMP TABLE points AS SELECT *, url_encode(shape_id) AS shape,"
        " url_encode(shape_id) || '-' || url_encode(shape_pt_sequence) AS point FROM read_csv(?, all_varchar = true)",
        [shapes],
    )
    connection.execute(f"COPY ({' UNION ALL '.join(selects)}) TO ? (HEADER false, QUOTE '', ESCAPE '', DELIMITER '\x01')", [output])


if __name__ == "__main__":
    main(*sys.argv[1:])
