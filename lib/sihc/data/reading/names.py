"""Show a file's names in a message, and find the one that a user means."""

from difflib import get_close_matches

import pandas as pd

from sihc.data.reading.words import plain
from sihc.errors import InputError


def listing(names: list[str], most: int = 8) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(repr(name) for name in names[:most]) + more


def similar(name: str, names: list[str]) -> list[str]:
    by_plain = {plain(other): other for other in names}
    close = get_close_matches(plain(name), by_plain, n=3, cutoff=0.7)
    close += [other for other in by_plain if plain(name) in other and other not in close]
    return [by_plain[other] for other in close[:4]]


def named_column(table: pd.DataFrame, name: str) -> str:
    """The column that the user means by `name`, in any letter case."""
    found = [name] if name in table else [x for x in table if plain(x) == plain(name)]
    if len(found) != 1:
        shown = similar(name, list(table)) or list(table)
        raise InputError(f"There is no column {name!r}. The file has {listing(shown)}.")
    return found[0]
