"""What a person is told while they wait."""

import io
import os
import sys
from typing import Any

QUIET = "SIHC_NO_BARS"  # Set for a notebook that make runs, whose output goes to a shared log.
_notice = {"wanted": False, "given": False, "no cache": False}


def print_any_text() -> None:
    """Redirected output becomes UTF-8, and what a console cannot show is escaped.

    On Windows it would be in a code page, and a name such as Łódź would end the command.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if chosen else "utf-8", errors="backslashreplace")


def progress_bar(wanted: bool, **settings: Any) -> Any:
    """A bar on a terminal or in a notebook, and never in a log."""
    from tqdm import tqdm

    watched = sys.stderr.isatty() or "ipykernel" in sys.modules
    shown = wanted and watched and not os.environ.get(QUIET)
    return tqdm(disable=not shown, file=sys.stderr, **settings)


def explain_compiling() -> None:
    """From now on, say so if a kernel has to be compiled."""
    _notice["wanted"] = True


def note_compiling() -> None:
    if _notice["wanted"] and not _notice["given"]:
        _notice["given"] = True
        print("Compiling for the first run. Later runs skip this.", file=sys.stderr, flush=True)


def note_no_cache(numba_version: str, error: Exception) -> None:
    if not _notice["no cache"]:
        _notice["no cache"] = _notice["given"] = True
        print(
            f"sihc cannot keep its compiled code with numba {numba_version} ({error}). Results are "
            "the same, but every run compiles. An earlier numba, or a later sihc, avoids that.",
            file=sys.stderr,
            flush=True,
        )
