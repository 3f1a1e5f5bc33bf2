"""A second process for `sihc fit`, which loads the slow libraries while the first one samples.

ArviZ and matplotlib take longer to import than a fit takes to run.
"""

import gc
import multiprocessing
import signal
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, TypeVar

Result = TypeVar("Result")
_running: list[ProcessPoolExecutor] = []


def _get_ready() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The first process answers Ctrl-C.
    gc.disable()
    from sihc.plots.style import load_fonts
    from sihc.sampling.diagnostics import arviz

    arviz()
    load_fonts()
    gc.freeze()


@contextmanager
def second_core() -> Iterator[None]:
    with suppress(
        OSError, NotImplementedError
    ):  # Where no process can start, this one does it all.
        pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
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
