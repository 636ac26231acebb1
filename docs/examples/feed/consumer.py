"""Rebuild a feed's graph from NATS, and print it as N-Quads once no message has come for a while.

pip install nats-py
python consumer.py nats://localhost:4222 SUBJECT [SECONDS]
"""

import asyncio
import sys

import nats


def apply(patch: bytes, quads: set[bytes]) -> None:
    for line in patch.splitlines():
        if line.startswith(b"A "):
            quads.add(line[2:])
        elif line.startswith(b"D "):
            quads.remove(line[2:])


async def consume(server: str, subject: str, patience: float) -> set[bytes]:
    quads: set[bytes] = set()
    parts: list[bytes] = []
    async with await nats.connect(server) as connection:
        messages = await connection.jetstream().subscribe(subject, ordered_consumer=True)
        while True:
            try:
                message = await messages.next_msg(timeout=patience)
            except nats.errors.TimeoutError:
                return quads
            # A large patch comes in several messages, and counts only once it is whole.
            parts.append(message.data)
            part, total = (message.headers or {}).get("Quadrille-Part", "1/1").split("/")
            if part == total:
                apply(b"".join(parts), quads)
                parts.clear()


if __name__ == "__main__":
    seconds = float(sys.argv[3]) if len(sys.argv) > 3 else 5
    graph = asyncio.run(consume(sys.argv[1], sys.argv[2], seconds))
    sys.stdout.buffer.writelines(quad + b"\n" for quad in sorted(graph))
