"""A standalone Spark cluster on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
import urllib.request
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import pyspark

LOOPBACK = "127.0.0.1"


def free_port() -> int:
    with socket.create_server((LOOPBACK, 0)) as server:
        return int(server.getsockname()[1])


def wait_for(what: str, holds: Callable[[], bool]) -> None:
    deadline = time.monotonic() + 900
    while not holds():
        assert time.monotonic() < deadline, f"still waiting for {what}"
        time.sleep(0.2)


class Cluster:
    def __init__(self, folder: Path) -> None:
        self.folder, self.port, self.ui_port = folder, free_port(), free_port()
        self.url = f"spark://{LOOPBACK}:{self.port}"
        self.daemons: dict[str, subprocess.Popen[bytes]] = {}

    def configure(self) -> None:
        (self.folder / "events").mkdir()
        settings = {
            "spark.master": self.url,
            "spark.master.rest.enabled": "false",
            "spark.driver.host": LOOPBACK,
            "spark.driver.bindAddress": LOOPBACK,
            "spark.eventLog.enabled": "true",
            "spark.eventLog.compress": "false",
            "spark.eventLog.dir": (self.folder / "events").as_uri(),
            "spark.sql.shuffle.partitions": "4",
            "spark.shuffle.io.maxRetries": "0",
            "spark.ui.showConsoleProgress": "false",
            "spark.network.timeout": "600s",
        }
        (self.folder / "spark-defaults.conf").write_text("".join(f"{k} {v}\n" for k, v in settings.items()))
        os.environ.update(
            SPARK_HOME=str(Path(pyspark.__file__).parent),
            SPARK_CONF_DIR=str(self.folder),
            SPARK_LOCAL_IP=LOOPBACK,
            SPARK_LOCAL_DIRS=str(self.folder / "local"),
            PYSPARK_PYTHON=sys.executable,
            JAVA_TOOL_OPTIONS="-XX:TieredStopAtLevel=1 -XX:+UseSerialGC",
        )

    def start(self, name: str, daemon: str, *arguments: str) -> None:
        launcher = Path(os.environ["SPARK_HOME"], "bin", "spark-class")
        # Executors must do without the package, which the driver finds through PYTHONPATH.
        environment = os.environ | {"DAEMON": name, "PYTHONPATH": ""}
        with (self.folder / f"{name}.log").open("wb") as log:
            self.daemons[name] = subprocess.Popen(
                [launcher, f"org.apache.spark.deploy.{daemon}", "--host", LOOPBACK, *arguments],
                stdout=log,
                stderr=log,
                cwd=self.folder,
                env=environment,
                start_new_session=True,
            )

    def start_all(self) -> None:
        self.start("master", "master.Master", "--port", str(self.port), "--webui-port", str(self.ui_port))
        for name in ("steady", "doomed"):
            limits = ["--cores", "1", "--memory", "1g", "--webui-port", str(free_port())]
            self.start(name, "worker.Worker", *limits, "--work-dir", str(self.folder / name), self.url)
        wait_for("two workers", lambda: self.workers() == 2)

    def workers(self) -> int:
        with suppress(OSError, ValueError):
            return int(json.loads(fetch(f"http://{LOOPBACK}:{self.ui_port}/json/"))["aliveworkers"])
        return 0

    def kill(self, name: str) -> None:
        """Ends a daemon and its executors as a crash would."""
        daemon = self.daemons.pop(name)
        os.killpg(daemon.pid, signal.SIGKILL)
        daemon.wait()


def fetch(url: str) -> bytes:
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url) as response:
        return bytes(response.read())
