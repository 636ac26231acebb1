"""Loads N-Triples into Oxigraph, and prints the JSON result of each query on a line.

Usage: ask_oxigraph.py FILE QUERY...
"""

import sys

from pyoxigraph import QueryResultsFormat, RdfFormat, Store

store = Store()
store.load(path=sys.argv[1], format=RdfFormat.N_TRIPLES)
for query in sys.argv[2:]:
    sys.stdout.buffer.write(store.query(query).serialize(format=QueryResultsFormat.JSON) + b"\n")
