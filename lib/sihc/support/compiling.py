"""The decorator that compiles a numerical kernel, with a cache that cannot go stale.

The cache and a few options that shorten compilation lean on numba's private names. Where a numba
lacks them, kernels are compiled plainly in each run, and the user is told.
"""

import math
import re
from collections.abc import Callable
from functools import partial, wraps
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from sihc.support.progress import note_no_cache

Array = NDArray[np.float64]
Function = TypeVar("Function", bound=Callable[..., Any])
DENSITY = "log_density"  # The name of every kernel that is passed to a sampler.


def _refuse_python_call(*_: Any, **__: Any) -> None:
    raise TypeError("Only a kernel can call a kernel whose name starts with an underscore.")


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


def _tuned(function: Callable[..., Any], compile_with: Any, inner: bool) -> Any:
    """With all that rests on numba's private names. Raises ImportError or AttributeError without."""
    from numba.core.cpu import CPUTargetOptions

    from sihc.support.compiled_cache import attach_cache

    # In either package. We go by the module, since its file may be reached through a symbolic link.
    ours = re.match(r"sihc\w*\.", function.__module__) is not None
    private = ours and function.__name__.startswith("_")
    options = {
        "_nrt": not inner,  # Reference counting.
        "forceinline": inner,
        # Each calling convention costs compile time, so a kernel gets only those that it needs.
        "no_cfunc_wrapper": ours and function.__name__ != DENSITY,
        "no_cpython_wrapper": private,
    }
    for name in options:
        getattr(CPUTargetOptions, name)  # numba would not refuse an option until it compiles.
    compiled = compile_with(**options)(function)
    if private:
        compiled._compile_for_args = _refuse_python_call
    if ours:
        attach_cache(compiled, function)
    return compiled


def kernel(function: Function, inner: bool = False) -> Function:
    """Compile with numba, releasing the GIL so that chains can run in threads.

    numba's own cache misses an edit to a called function in another file. So each kernel is
    cached in a folder named after a hash of all the sources. There is no
    fast-math: one seed on one machine must always give the same draws.

    A kernel whose name starts with an underscore can be called only by other kernels.
    """
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        is_density = function.__name__ == DENSITY
        return cast(Function, _without_range_errors(function)) if is_density else function
    compile_with = partial(numba.njit, nogil=True, error_model="numpy")
    try:
        return cast(Function, _tuned(function, compile_with, inner))
    except (ImportError, AttributeError) as error:
        note_no_cache(numba.__version__, error)
        return cast(Function, compile_with()(function))


def inner_kernel(function: Function) -> Function:
    """A kernel for inner loops, which must not make or return an array.

    It is copied into its callers, and spared the counting of references to its arguments.
    """
    return kernel(function, inner=True)


def taking_a_density(sampler: Any, density: Any, data: Any) -> Callable[..., Any]:
    """`sampler(density, data, ...)` as a function of its other arguments, whose types are fixed.

    Called plainly, it would be typed by the identity of `density`, and compiled anew in each
    process. Here it is typed by the signature, so that it can be cached.
    """
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return partial(sampler, density, data)
    vector, data_type, compiled = numba.float64[::1], numba.typeof(data), None
    density_type = numba.types.FunctionType(numba.float64(vector, vector, data_type))

    def call(*others: Any) -> Any:
        nonlocal compiled
        compiled = compiled or sampler.compile(
            (density_type, data_type, *map(numba.typeof, others))
        )
        return compiled(density, data, *others)

    return call
