"""Spark against the single process. `make test-spark` provides the database and the binary. The tests run in order."""

import json
import os
import re
import shutil
import subprocess
import sys
import warnings
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import urlsplit

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import quadrille_spark
from pyspark.sql import DataFrame, SparkSession
from standalone import Cluster, fetch, wait_for

BINARY, MAPPING, SOURCE = (os.environ[f"SPARK_TEST_{name}"] for name in ("BINARY", "MAPPING", "SOURCE"))
ORDERS = int(os.environ["SPARK_TEST_ORDERS"])
PARTS = 3
COLUMNS = ["subject", "predicate", "object", "datatype", "language", "graph", "object_kind"]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Cluster]:
    running = Cluster(tmp_path_factory.mktemp("cluster"))
    running.configure()
    try:
        running.start_all()
        yield running
    finally:
        for name in list(running.daemons):
            running.kill(name)


@pytest.fixture(scope="class")
def spark(cluster: Cluster) -> Iterator[SparkSession]:
    with SparkSession.builder.getOrCreate() as session:
        quadrille_spark.register(session)
        yield session


def alone(*arguments: str) -> bytes:
    return subprocess.run([BINARY, *arguments, "-m", MAPPING, "-s", SOURCE], check=True, capture_output=True).stdout


def quads(table: pa.Table) -> Counter[tuple[str | None, ...]]:
    return Counter(zip(*(table[name].to_pylist() for name in COLUMNS), strict=True))


@pytest.fixture(scope="module")
def graph() -> Counter[tuple[str | None, ...]]:
    return quads(pa.ipc.open_stream(alone("dump", "-f", "arrow")).read_all())


def load(spark: SparkSession, **options: str) -> DataFrame:
    reader = spark.read.format("quadrille").option("mapping", MAPPING).option("source", SOURCE)
    return reader.options(parts=PARTS, binary=BINARY).load(**options)


def solutions(frame: DataFrame) -> list[dict[str, str]]:
    return [{name: term.value for name, term in row.asDict().items() if term} for row in frame.collect()]


def expected(query: str) -> list[dict[str, str]]:
    bindings = json.loads(alone("query", query, "-f", "json"))["results"]["bindings"]
    return [{name: term["value"] for name, term in row.items()} for row in bindings]


def test_one_command_dumps_to_partitioned_parquet(cluster, graph, tmp_path):
    main = "import sys; from quadrille_spark.command import main; sys.exit(main())"
    arguments = ["-m", MAPPING, "-o", tmp_path / "graph", "--parts", str(PARTS), "--binary", BINARY, "--snapshot"]
    with (cluster.folder / "driver.log").open("wb") as log:
        command = [sys.executable, "-c", main, *arguments, "--partition-by", "object_kind"]
        done = subprocess.run(command, env=os.environ | {"QUADRILLE_SOURCE": SOURCE}, stdout=log, stderr=log, check=False)
    assert done.returncode == 0, (cluster.folder / "driver.log").read_text()[-6000:]
    assert (tmp_path / "graph" / "object_kind=literal").is_dir()
    assert quads(pq.read_table(tmp_path / "graph")) == graph


class TestSession:
    def test_a_select_is_joined_by_spark(self, spark):
        query = "SELECT ?o ?name ?vip { ?o ex:buyer ?c . ?c ex:name ?name OPTIONAL { ?c ex:vip ?vip } }"
        with warnings.catch_warnings():
            warnings.filterwarnings("error", "quadrille")
            frame = load(spark, query=query)
        rows = solutions(frame)
        assert len(rows) > ORDERS / 2
        assert sorted(sorted(row.items()) for row in rows) == sorted(sorted(row.items()) for row in expected(query))

    def test_a_query_that_cannot_be_split_says_so(self, spark):
        query = "SELECT ?city (COUNT(*) AS ?n) { ?c ex:city ?city } GROUP BY ?city ORDER BY DESC(?city)"
        with pytest.warns(UserWarning, match="runs as one partition"):
            frame = load(spark, query=query)
        assert frame.rdd.getNumPartitions() == 1
        assert solutions(frame) == expected(query)

    def test_faults_are_named(self, spark):
        with pytest.raises(quadrille_spark.QuadrilleError, match="cannot run"):
            load(spark, binary="/no/such/quadrille")
        with pytest.raises(quadrille_spark.QuadrilleError, match=":1:"):
            load(spark, query="SELECT {")
        with pytest.raises(ValueError, match="unknown option 'mappings'"):
            load(spark, mappings=MAPPING)

    def test_a_failing_leaf_fails_the_job(self, spark, tmp_path):
        binary = script(tmp_path, f'"{BINARY}" "$@"; [ "$1" != leaf ] || {{ echo "disk on fire" >&2; exit 1; }}')
        with pytest.raises(Exception, match="disk on fire"):
            load(spark, binary=binary, query="SELECT * { ?c ex:vip ?vip }").collect()

    def test_the_graph_is_whole_although_a_worker_is_killed(self, spark, cluster, graph, tmp_path):
        # The doomed worker completes a task, whose result is lost with it, and hangs in the middle of the next.
        binary = script(
            tmp_path,
            f"""cd "{tmp_path}"
            if [ "$DAEMON" = doomed ] && ! mkdir first 2>/dev/null; then
                "{BINARY}" "$@" | head -c 20000; touch hanging
                while [ -e hanging ]; do sleep 1; done; exit 1
            fi
            exec "{BINARY}" "$@"
            """,
        )
        # Executors that cannot see the mapping get a copy.
        mapping = Path(shutil.copy(MAPPING, tmp_path))
        frame = load(spark, binary=binary, mapping=str(mapping))
        mapping.unlink()
        with ThreadPoolExecutor() as pool:
            table = pool.submit(frame.toArrow)
            wait_for("a task to hang", lambda: (tmp_path / "hanging").exists() or table.done())
            cluster.kill("doomed")
            (tmp_path / "hanging").unlink()
            assert quads(table.result()) == graph
        wait_for("the master to miss the worker", lambda: cluster.workers() == 1)

    def test_the_ui_shows_no_password(self, spark):
        api = f"{spark.sparkContext.uiWebUrl}/api/v1/applications/{spark.sparkContext.applicationId}"
        pages = b"".join(fetch(f"{api}/{page}") for page in ("environment", "sql?length=100", "jobs", "stages"))
        assert b"quadrille_" in pages
        assert urlsplit(SOURCE).password.encode() not in pages


def script(folder: Path, text: str) -> str:
    path = folder / "quadrille"
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return str(path)


def test_no_task_read_all_the_orders(cluster):
    logs = "".join(path.read_text() for path in cluster.folder.glob("*/app-*/*/stderr"))
    read = [int(n.replace(",", "")) for n in re.findall(r"leaf \d+, part \S+ .* from ([\d,]+) document", logs)]
    assert ORDERS / PARTS / 2 < max(read) < ORDERS / 2


def test_no_log_shows_the_password(cluster):
    files = [path for path in cluster.folder.rglob("*") if path.is_file() and "local" not in path.parts]
    assert any("events" in path.parts for path in files)
    assert [path for path in files if urlsplit(SOURCE).password.encode() in path.read_bytes()] == []
