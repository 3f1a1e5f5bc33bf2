"""Run many independent jobs, on the local cores or on a Dask cluster, and resume if interrupted."""

import hashlib
import json
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import joblib
import pandas as pd

from sihc.chains import progress_bar
from sihc.errors import InputError
from sihc.files import source_hash, write_text
from sihc_ext.common.memory import OUT_OF_MEMORY, collect_garbage_seldom
from sihc_paper.folders import slug

CLUSTER_SECONDS = 10  # To wait for a scheduler, and again for its first worker.
Result = dict[str, Any]  # Anything that JSON can hold.


def in_parallel(calls: Iterable[Any]) -> Iterator[Any]:
    """The results of joblib's delayed `calls`, as they finish. The workers live on for the next."""
    parallel = joblib.Parallel(
        -1, initializer=collect_garbage_seldom, batch_size=1, return_as="generator_unordered"
    )
    # joblib takes the loading of the compiled code for a leak, and renews the worker unharmed.
    warnings.filterwarnings("ignore", "A worker stopped while some jobs")
    try:
        yield from parallel(calls)
    except BrokenExecutor as error:  # The system ends a process that takes too much memory.
        raise InputError(
            f"A worker was ended, probably for this reason. {OUT_OF_MEMORY}"
        ) from error


@contextmanager
def workers(scheduler: str | None) -> Iterator[None]:
    if not scheduler:
        yield
        return
    try:
        from distributed import Client

        client = Client(scheduler, timeout=CLUSTER_SECONDS)
    except ImportError:
        raise InputError("A cluster needs Dask: pip install distributed.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {scheduler!r} ({error}).") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=CLUSTER_SECONDS)
        except TimeoutError:
            raise InputError(
                f"The Dask scheduler at {scheduler} has no workers. Start one with `dask worker "
                f"{scheduler}`, or leave out --scheduler to use this computer's cores."
            ) from None
        with joblib.parallel_config(backend="dask"):
            yield


def _attempt(work: Callable[..., Result], name: str, job: tuple[Any, ...]) -> tuple[str, Result]:
    try:
        return name, work(*job)
    except MemoryError:
        return name, {"error": OUT_OF_MEMORY}
    except Exception as error:  # One region's failure must not stop the others.
        return name, {"error": f"{type(error).__name__}: {error}"}


def _checksum(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _kept(file: Path) -> Result | None:
    """A finished job's result, or None if its file is missing or damaged."""
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
        stored = json.loads(file.read_bytes())
        if _checksum(stored["text"]) == stored["sha256"]:
            return json.loads(stored["text"])
    return None


def run_batch(
    work: Callable[..., Result],
    jobs: Mapping[str, tuple[Any, ...]],
    folder: Path | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> dict[str, Result]:
    """`work(*job)` for every job, in order. A job that raises gives {"error": message}.

    Each success is kept in `folder`, under a hash of its arguments and of the code. So a rerun
    does only what is missing, failed, damaged or out of date.
    """
    code = source_hash(work.__code__.co_filename)
    files = {x: folder / f"{slug(x)}.{_digest(code, jobs[x])}.json" for x in jobs} if folder else {}
    results = {name: kept for name, file in files.items() if (kept := _kept(file)) is not None}
    waiting = [joblib.delayed(_attempt)(work, x, jobs[x]) for x in jobs if x not in results]
    bar = progress_bar(progress, total=len(jobs), initial=len(results), unit="fit", mininterval=1.0)
    with bar, workers(scheduler):
        for name, result in in_parallel(waiting):
            text = json.dumps(result)
            results[name] = json.loads(text)  # So that a resumed result equals a fresh one.
            if folder and "error" not in result:
                write_text(files[name], json.dumps({"sha256": _checksum(text), "text": text}))
            bar.update()
    return {name: results[name] for name in jobs}


def run_every_job(
    work: Callable[..., Result],
    jobs: Mapping[str, tuple[Any, ...]],
    folder: Path | None = None,
    scheduler: str | None = None,
) -> dict[str, Result]:
    """As `run_batch`, for a score, from which no job may be dropped."""
    results = run_batch(work, jobs, folder, scheduler)
    if failed := {job: result["error"] for job, result in results.items() if "error" in result}:
        raise RuntimeError(f"No forecast may be dropped from a score, and these failed: {failed}")
    return results


def _fingerprint(part: Any) -> str:
    if isinstance(part, pd.DataFrame):  # Its repr leaves out most rows.
        return hashlib.sha256(pd.util.hash_pandas_object(part).to_numpy().tobytes()).hexdigest()
    return part.fingerprint() if hasattr(part, "fingerprint") else repr(part)


def _digest(code: str, job: tuple[Any, ...]) -> str:
    return _checksum(" ".join([code, *map(_fingerprint, job)]))[:12]
