"""The built graph, kept between commands. It is disposable: a miss or a fault only costs time."""

import hashlib
import json
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path

from heptad.core.errors import StorageError
from heptad.files import resources
from heptad.files.writing import write_whole
from heptad.graph.knowledge import Knowledge

_KEPT = 12
_CODE = Path(__file__).parent.parent


def fingerprint(data: Path, extra: Iterable[bytes] = ()) -> str:
    """A digest of every file that the build reads, and of the code that does the building."""
    paths = [
        data / "manifest.json",
        *sorted(data.glob("facts/*.csv")),
        *sorted(resources.ONTOLOGY.glob("*.ttl")),
        *sorted(resources.QUERIES.glob("*/*.rq")),
        *sorted(
            path for part in ("core", "graph", "scoring") for path in _CODE.glob(f"{part}/*.py")
        ),
    ]
    digest = hashlib.sha256()
    for content in (*(path.read_bytes() for path in paths), *extra):
        digest.update(hashlib.sha256(content).digest())
    return digest.hexdigest()


def cached(key: str) -> Knowledge | None:
    """The knowledge built from these inputs, if it is there and whole."""
    try:
        checksum, _, content = (_folder() / f"{key}.graph").read_bytes().partition(b"\n")
    except OSError:
        return None
    if checksum != _checksum(content):
        return None
    header, _, packed = content.partition(b"\n")
    return Knowledge(packed=packed, **json.loads(header))


def keep(key: str, knowledge: Knowledge) -> None:
    """Store the graph and its answers to the engine's queries, and drop the oldest entries."""
    names = [f"engine/{path.stem}" for path in sorted(resources.QUERIES.glob("engine/*.rq"))]
    header = {"digest": knowledge.digest, "answers": {n: knowledge.select(n) for n in names}}
    content = json.dumps(header).encode() + b"\n" + knowledge.packed
    with suppress(StorageError, OSError):
        write_whole(_folder() / f"{key}.graph", _checksum(content) + b"\n" + content)
        entries = _folder().glob(f"{'?' * len(key)}.graph")
        for old in sorted(entries, key=lambda path: path.stat().st_mtime)[:-_KEPT]:
            old.unlink()


def _checksum(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest().encode()


def _folder() -> Path:
    return Path(os.environ.get("HEPTAD_CACHE") or user_cache_path("heptad"))
