"""The protocol of a peer that holds a graph: one line of JSON for the load, then one for each request."""

import json
import resource
import sys
import time
from collections.abc import Callable
from functools import partial


def _report(work: Callable[[], object]) -> None:
    wall, cpu = time.perf_counter_ns(), time.process_time_ns()
    reply: dict[str, int | str]
    try:
        result = work()
        reply = {"wall": time.perf_counter_ns() - wall, "cpu": time.process_time_ns() - cpu}
        del result  # Freeing it is no part of the time.
        unit = 1 if sys.platform == "darwin" else 1024
        reply["peakBytes"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # noqa: BLE001 - a panic in Rust is no Exception
        reply = {"error": f"{type(error).__name__}: {error}"[:200]}
    print(json.dumps(reply), flush=True)


def serve(load: Callable[[str], object], run: Callable[[str], object], write: Callable[[str, str], object]) -> None:
    """Load the file that the command line names, then time queries, or write their answers as CSV."""
    _report(partial(load, sys.argv[1]))
    for line in sys.stdin:
        request = json.loads(line)
        query, output = request["query"], request["output"]
        _report(partial(write, query, output) if output else partial(run, query))
