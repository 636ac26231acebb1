"""Morph-KGC, on all cores, writing N-Triples itself: run_morph_kgc.py MAPPING OUTPUT (FOLDER | DATABASE_URL)."""

import os
import subprocess
import sys
import tempfile


def main(mapping: str, output: str, source: str) -> None:
    is_folder = os.path.isdir(source)
    with tempfile.NamedTemporaryFile("w", suffix=".ini") as config:
        config.write(
            f"[CONFIGURATION]\noutput_file={output}\nnumber_of_processes={os.cpu_count()}\nlogging_level=ERROR\n"
            f"[Source]\nmappings={mapping}\n" + ("" if is_folder else f"db_url={source}\n")
        )
        config.flush()
        subprocess.run([sys.executable, "-m", "morph_kgc", config.name], check=True, cwd=source if is_folder else None)


if __name__ == "__main__":
    main(*sys.argv[1:])
