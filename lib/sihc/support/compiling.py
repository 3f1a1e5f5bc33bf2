"""The decorator that compiles a numerical kernel, with a cache that cannot go stale."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from sihc.support.compiled_cache import KernelCache
from sihc.support.files import PACKAGE

Array = NDArray[np.float64]
Function = TypeVar("Function", bound=Callable[..., Any])


def _refuse_python_call(*_: Any, **__: Any) -> None:
    raise TypeError("Only a kernel can call a kernel whose name starts with an underscore.")


def kernel(function: Function, **options: Any) -> Function:
    """Compile with numba, releasing the GIL so that chains can run in threads.

    numba's own cache misses an edit to a called function in another file. So each kernel is
    cached in a folder named after a hash of every source file that it can reach. There is no
    fast-math: one seed on one machine must always give the same draws.

    A kernel whose name starts with an underscore can be called only by other kernels.
    """
    # Each way in costs compile time. Only a target's density is passed as a pointer.
    ours = function.__code__.co_filename.startswith(str(PACKAGE))
    options.setdefault("_nrt", True)
    options["no_cfunc_wrapper"] = ours and function.__name__ != "log_density"
    options["no_cpython_wrapper"] = private = ours and function.__name__.startswith("_")
    compiled: Any = numba.njit(nogil=True, error_model="numpy", **options)(function)
    if private:
        compiled._compile_for_args = _refuse_python_call
    if ours:
        cache = compiled._cache = KernelCache(function)
        compiled.compile = cache.compiling()(compiled.compile)
    return cast(Function, compiled)


def inner_kernel(function: Function) -> Function:
    """A kernel for inner loops, which must not make or return an array.

    It is copied into its callers, and spared the counting of references to its arguments.
    """
    return kernel(function, _nrt=False, forceinline=True)
