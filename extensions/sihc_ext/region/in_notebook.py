"""Messages for notebook 20, whose reader sets options in dictionaries and cannot type a flag."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields

from sihc.errors import FitWarning, InputError
from sihc_ext.reading.options import SETTINGS
from sihc_ext.region.options import OUTLOOK, FitOptions

_DICTIONARIES = (
    dict.fromkeys(["population", *(option.name for option in fields(FitOptions))], "fitting")
    | dict.fromkeys(SETTINGS, "reading")
    | dict.fromkeys(OUTLOOK, "outlook")
)


def as_parameters(text: str) -> str:
    """`text`, with each flag of `sihc fit` spelt as the notebook's parameter for it."""

    def spelt(flag: re.Match[str]) -> str:
        name = flag[1].replace("-", "_")
        if name not in _DICTIONARIES:
            return flag[0]
        return f'{_DICTIONARIES[name]}["{name}"]' + (" = " if flag[2] else "")

    return re.sub(
        r"--([a-z][a-z-]*[a-z])( (?=\d))?", spelt, re.sub(r" \(in Python, [^)]*\)", "", text)
    )


@contextmanager
def notebook_messages() -> Iterator[None]:
    """Silence the raw warnings, which the notebook prints itself, and respell a refusal's flags."""
    try:
        with warnings.catch_warnings(action="ignore", category=FitWarning):
            yield
    except InputError as error:
        if (respelt := as_parameters(str(error))) != str(error):
            error.add_note(f"In this notebook: {respelt}")
        raise
