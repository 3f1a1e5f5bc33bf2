"""The cache's folder and key, and how to write a file without ever leaving half of one."""

import hashlib
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import platformdirs

PACKAGE = Path(__file__).resolve().parent


def cache_folder() -> Path:
    return Path(os.environ.get("SIHC_CACHE") or platformdirs.user_cache_path("sihc"))


def source_hash(*paths: str) -> str:
    """A digest of this package's source code, and of the whole package around each of `paths`.

    It keys compiled code, stored posteriors and resumed jobs, so any edit makes them anew.
    """
    places = {PACKAGE}
    for file in (Path(path).resolve() for path in paths):
        packages = [x for x in file.parents if (x / "__init__.py").exists()]
        places.add(packages[-1] if packages else file)
    return _digest(frozenset(places))


@cache
def _digest(places: frozenset[Path]) -> str:
    files = {x for place in places for x in (place.rglob("*.py") if place.is_dir() else [place])}
    return hashlib.sha256(b"".join(sorted(x.read_bytes() for x in files))).hexdigest()[:16]


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` only if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        yield scratch
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def write_bytes(path: Path, content: bytes) -> None:
    with atomic(path) as scratch:
        scratch.write_bytes(content)


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode())
