"""Compiled kernels on disk, safe from parallel workers and from damage.

numba's own cache has an index that two processes can each update, so that one signature gets the
other's code. Here each signature has one file, written atomically and under a checksum.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys

from sihc.support.files import cache_folder, source_hash, write_bytes
from sihc.support.progress import note_compiling, note_no_cache

CHECKSUM_BYTES = 32
LONGEST_WAIT_SECONDS = 120  # For another process's compiler. After it, we compile for ourselves.


class KernelCache(NullCache):
    """One kernel's entries, with the methods that numba's dispatcher calls."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.source, self.name = function.__code__.co_filename, function.__name__
        self.turn = ExitStack()

    def _entry(self, signature: Any, codegen: Any) -> Path:
        versions = (sys.implementation.cache_tag, numba.__version__, np.__version__)
        key = repr((str(signature), codegen.magic_tuple(), versions))
        name = f"{self.name}-{hashlib.sha256(key.encode()).hexdigest()[:16]}"
        return cache_folder() / "compiled" / source_hash(self.source) / name

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The kept code, or None when it is this process's turn to compile."""
        with _or_do_without():
            return self._load(signature, context)
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with _or_do_without():
            self._save(signature, result)

    def _load(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)  # Kept code needs numba's runtime, but not its compiler.
        entry = self._entry(signature, context.codegen())
        if (kept := _read(entry)) is None:
            self._wait_for_turn(entry)
            kept = _read(entry)
        if kept is None:
            note_compiling()
            return None
        return CompileResult._rebuild(context, *pickle.loads(kept))

    def _save(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:
            return  # It holds addresses of this process.
        content = serialize.dumps(result._reduce())
        with suppress(OSError):  # A read-only home only costs compile time.
            entry = self._entry(signature, result.codegen)
            write_bytes(entry, hashlib.sha256(content).digest() + content)

    def _wait_for_turn(self, entry: Path) -> None:
        """Locks follow the calls between kernels, which have no cycle, so none can deadlock."""
        from filelock import FileLock

        with suppress(OSError, NotImplementedError):  # The lock only saves time.
            self.turn.enter_context(FileLock(f"{entry}.lock", timeout=LONGEST_WAIT_SECONDS))

    @contextmanager
    def compiling(self) -> Iterator[None]:
        """Around a compilation, so that its turn ends even if it fails."""
        with global_compiler_lock, self.turn:
            yield


@contextmanager
def _or_do_without() -> Iterator[None]:
    """numba's private methods may change in any way. The cache only saves time, so it must not fail."""
    try:
        yield
    except Exception as error:
        note_no_cache(numba.__version__, error)


def attach_cache(dispatcher: Any, function: Callable[..., Any]) -> None:
    if not isinstance(dispatcher._cache, NullCache):
        raise AttributeError("numba's dispatcher has another kind of cache")
    cache = dispatcher._cache = KernelCache(function)
    dispatcher.compile = cache.compiling()(dispatcher.compile)


def _read(entry: Path) -> bytes | None:
    try:
        stored = entry.read_bytes()
    except OSError:
        return None
    checksum, content = stored[:CHECKSUM_BYTES], stored[CHECKSUM_BYTES:]
    return content if hashlib.sha256(content).digest() == checksum else None
