"""A second process for `sihc fit`, which loads the slow libraries while the first one samples.

ArviZ and matplotlib take longer to import than a fit takes to run.
"""

import gc
import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module
from threading import Thread
from typing import Any, TypeVar

SHARED_LIBRARIES = ("pandas", "scipy.linalg", "scipy.ndimage", "scipy.special")
Result = TypeVar("Result")
_running: list[ProcessPoolExecutor] = []


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _get_ready() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The first process answers Ctrl-C.
    Thread(target=_end_with_parent, daemon=True).start()
    gc.disable()
    # ArviZ would import xarray too, which its array interface does not need.
    sys.modules.setdefault("xarray", None)  # type: ignore[arg-type]
    from sihc.sampling.diagnostics import arviz

    arviz()
    gc.freeze()


def _start_method() -> str:
    """On Linux, where forking is safe, the libraries that both need are imported only once."""
    if sys.platform != "linux":
        return "spawn"
    for name in SHARED_LIBRARIES:
        import_module(name)
    return "fork"


@contextmanager
def second_core() -> Iterator[None]:
    # Where no process can start, this one does it all.
    with suppress(OSError, NotImplementedError):
        pool = ProcessPoolExecutor(1, multiprocessing.get_context(_start_method()))
        pool.submit(_get_ready)
        _running.append(pool)
    try:
        yield
    finally:
        while _running:
            _running.pop().shutdown(cancel_futures=True)


def elsewhere(function: Callable[..., Result], *arguments: Any) -> Callable[[], Result]:
    """Start the call in the second process, if there is one. The result gives its value."""
    if _running:
        return _running[0].submit(function, *arguments).result
    return partial(function, *arguments)
