"""The decorator that compiles a numerical kernel, with a cache that cannot go stale."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from sihc.compiled_cache import KernelCache
from sihc.files import PACKAGE

Array = NDArray[np.float64]
Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile with numba, releasing the GIL so that chains can run in threads.

    numba's own cache misses an edit to a called function in another file. So each kernel is
    cached in a folder named after a hash of every source file that it can reach. There is no
    fast-math: one seed on one machine must always give the same draws.
    """
    compiled: Any = numba.njit(nogil=True, error_model="numpy")(function)
    if function.__code__.co_filename.startswith(str(PACKAGE)):
        cache = compiled._cache = KernelCache(function)
        compiled.compile = cache.compiling()(compiled.compile)
    return cast(Function, compiled)
