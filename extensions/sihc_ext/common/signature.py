"""Show the reader's options in `help(read_cases)`, which takes them as `**settings`."""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

from sihc.data.reading.options import SETTINGS, Options

Function = TypeVar("Function", bound=Callable[..., Any])


def showing_options(function: Function) -> Function:
    """List each option in the signature and the docstring, for help() and for completion."""
    shown = inspect.signature(function)
    source, region, _ = shown.parameters.values()
    keywords = list(inspect.signature(Options).parameters.values())[1:]
    keywords = [one.replace(kind=one.KEYWORD_ONLY) for one in keywords]
    vars(function)["__signature__"] = shown.replace(parameters=[source, region, *keywords])
    lines = [
        f"{name}\n    {about['help']} {about.get('choices', '')}"
        for name, about in SETTINGS.items()
    ]
    function.__doc__ = "\n".join(
        [inspect.getdoc(function) or "", "", "Parameters", "-" * 10, *lines]
    )
    return function
