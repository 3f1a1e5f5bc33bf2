"""The decorators that compile a numerical kernel with numba, and keep its code on disk."""

import math
import os
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache, partial, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from filelock import FileLock
from numba.core import event
from numpy.typing import NDArray

from sihc.files import cache_folder, source_hash

Array = NDArray[np.float64]
Function = TypeVar("Function", bound=Callable[..., Any])
CONFIG: Any = numba.config


@cache
def _folder(source: str) -> Path | None:
    """Where the kernels of a source file are kept, or None if nothing can be written there."""
    folder = cache_folder() / "compiled" / source_hash(source)
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return folder if os.access(folder, os.W_OK) else None


def _without_range_errors(density: Callable[..., float]) -> Callable[..., float]:
    """Python raises where compiled code gives inf or NaN. Either way, the point has no density."""

    @wraps(density)
    def guarded(*arguments: Any) -> float:
        try:
            with np.errstate(all="ignore"):
                return density(*arguments)
        except (ArithmeticError, ValueError):
            return -math.inf

    return guarded


def kernel(function: Function, **options: Any) -> Function:
    """Compile with numba, releasing the GIL so that chains can run in threads.

    numba's cache misses an edit to a called function in another file, so its folder is named by a
    hash of all the sources. There is no fast-math: one seed must always give the same draws.
    """
    if CONFIG.DISABLE_JIT:
        is_density = function.__name__ == "log_density"
        return cast(Function, _without_range_errors(function)) if is_density else function
    folder, usual = _folder(function.__code__.co_filename), CONFIG.CACHE_DIR
    CONFIG.CACHE_DIR = str(folder)  # numba reads it as it decorates.
    try:
        jit = numba.njit(nogil=True, error_model="numpy", cache=folder is not None, **options)
        return cast(Function, jit(function))
    finally:
        CONFIG.CACHE_DIR = usual


def inner_kernel(function: Function) -> Function:
    """A kernel for inner loops, which must not make or return an array.

    It is copied into its callers, and spared the counting of references to its arguments.
    """
    return kernel(function, forceinline=True, _nrt=False)


def taking_a_density(sampler: Any, density: Any, data: Any) -> Callable[..., Any]:
    """`sampler(density, data, ...)` as a function of its other arguments, whose types are fixed.

    Called plainly, it would be typed by the identity of `density`, and compiled anew in each
    process. Here it is typed by the signature, so that it can be cached. Processes take turns,
    since two that saved the sampler for different models at once could mix up numba's index.
    """
    if CONFIG.DISABLE_JIT:
        return partial(sampler, density, data)
    vector, data_type, compiled = numba.float64[::1], numba.typeof(data), None
    density_type = numba.types.FunctionType(numba.float64(vector, vector, data_type))
    folder = _folder(__file__)

    def call(*others: Any) -> Any:
        nonlocal compiled
        if compiled is None:
            with ExitStack() as turn:
                with suppress(OSError, NotImplementedError):  # A time-out, or a disk without locks.
                    if folder:
                        turn.enter_context(FileLock(folder / "sampler.lock", timeout=120))
                compiled = sampler.compile((density_type, data_type, *map(numba.typeof, others)))
        return compiled(density, data, *others)

    return call


class _Notice(event.Listener):
    given = False

    def on_start(self, _: Any) -> None:
        if not self.given:
            self.given = True
            print("Compiling for the first run. Later runs skip this.", file=sys.stderr, flush=True)

    def on_end(self, _: Any) -> None:
        pass


@cache
def explain_compiling() -> None:
    """From now on, say so if a kernel has to be compiled."""
    event.register("numba:compile", _Notice())
