"""Runs the quadrille binary, on the driver and on executors."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO


class QuadrilleError(RuntimeError):
    """The binary failed. The message is its own, which shows no password."""


@dataclass(frozen=True)
class Job:
    """All that an executor needs beside the binary and the source itself."""

    binary: str
    # Anyone on a machine can read a command line, so what may hold a password goes into variables.
    variables: dict[str, str] = field(repr=False)
    # Each has a flag, a file's path on the driver, and its content.
    inputs: list[tuple[str, str, bytes]] = field(repr=False)
    flags: list[str]
    # These are for the leaves alone.
    run_flags: list[str]
    plan: bytes = field(default=b"", repr=False)

    @contextmanager
    def run(self, *arguments: str, files: dict[str, bytes]) -> Iterator[IO[bytes]]:
        """Gives the command's output. Each of `files` is passed by the flag that is its key."""
        with tempfile.TemporaryDirectory(prefix="quadrille-") as folder:
            command = [self.binary, *arguments, *self.flags]
            inputs = self.inputs + [(flag, flag.strip("-"), text) for flag, text in files.items()]
            for number, (flag, name, text) in enumerate(inputs):
                command += [flag, str(_provide(Path(name), text, Path(folder, str(number))))]
            with self._process(command, Path(folder, "messages")) as output:
                yield output

    @contextmanager
    def _process(self, command: list[str], messages: Path) -> Iterator[IO[bytes]]:
        variables = os.environ | self.variables
        try:
            with messages.open("wb") as log:
                process = subprocess.Popen(
                    command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=log, env=variables
                )
        except OSError as error:
            raise QuadrilleError(
                f"cannot run {self.binary}: {error.strerror}; install it on the driver and on every worker, "
                "or name it with the option 'binary'"
            ) from None
        with process:
            assert process.stdout is not None
            try:
                yield process.stdout
            except Exception:
                # Output that breaks off is better explained by the binary, if that has failed.
                if not process.stdout.read(1):
                    _check(process, messages)
                raise
            else:
                _check(process, messages)
            finally:
                process.terminate()


def _provide(original: Path, content: bytes, folder: Path) -> Path:
    """Prefers the original, beside which lie any files that a mapping names."""
    with suppress(OSError):
        if original.is_absolute() and original.read_bytes() == content:
            return original
    folder.mkdir()
    (folder / original.name).write_bytes(content)
    return folder / original.name


def _check(process: subprocess.Popen[bytes], messages: Path) -> None:
    code = process.wait()
    text = messages.read_text(encoding="utf-8", errors="replace")
    if code != 0:
        raise QuadrilleError(text.strip() or f"quadrille ended with code {code}") from None
    sys.stderr.write(text)
