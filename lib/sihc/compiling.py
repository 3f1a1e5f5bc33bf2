"""The decorator that compiles a numerical kernel, with a cache that cannot go stale."""

import os
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from sihc.files import PACKAGE, cache_folder
from sihc.imports import source_hash

Array = NDArray[np.float64]
Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile with numba, releasing the GIL so that chains can run in threads.

    numba's own cache misses an edit to a called function in another file. So each kernel is
    cached in a folder named after a hash of every source file that it can reach. There is no
    fast-math: one seed on one machine must always give the same draws.
    """
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    source = function.__code__.co_filename
    if not source.startswith(str(PACKAGE)):
        return cast(Function, compiled)
    folder = cache_folder() / "compiled" / source_hash(source)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return cast(Function, compiled)  # A read-only home only costs compile time.
    if os.access(folder, os.W_OK):
        config: Any = numba.config
        users_folder, config.CACHE_DIR = config.CACHE_DIR, str(folder)
        try:
            compiled.enable_caching()
        finally:
            config.CACHE_DIR = users_folder
    return cast(Function, compiled)
