"""Printing a user's text."""

import io
import os
import sys


def print_any_text() -> None:
    """Redirected output becomes UTF-8, and what a console cannot show is escaped.

    On Windows it would be in a code page, and a name such as Łódź would end the command.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if chosen else "utf-8", errors="backslashreplace")
