"""Fail unless an Oxigraph server holds just the quads of a dump, skolemized: same_store.py URL DUMP."""

import sys
import urllib.request

from pyoxigraph import BlankNode, NamedNode, Quad, RdfFormat, parse


def skolemized(quad: Quad) -> Quad:
    terms = (quad.subject, quad.predicate, quad.object, quad.graph_name)
    return Quad(*(NamedNode("urn:quadrille:genid:" + t.value) if isinstance(t, BlankNode) else t for t in terms))


request = urllib.request.Request(sys.argv[1] + "/store", headers={"Accept": "application/n-quads"})
with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as response:
    got = set(parse(response.read(), RdfFormat.N_QUADS))
want = {skolemized(quad) for quad in parse(path=sys.argv[2])}
if got != want or not want:
    sys.exit(f"the store lacks {list(want - got)[:5]} and has in excess {list(got - want)[:5]}")
