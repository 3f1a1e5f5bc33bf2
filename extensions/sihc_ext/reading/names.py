"""Show a file's names in a message, and find the one that a user means."""

from difflib import get_close_matches
from itertools import accumulate

import pandas as pd

from sihc.errors import InputError
from sihc_ext.reading.words import plain

# How many names a message lists: in passing, usually, and where the user must pick from them.
FEW, SEVERAL, MANY = 3, 8, 16
LONGEST_NAME, LONGEST_LISTING = 70, 200  # Characters.
LIKENESS = 0.7  # On difflib's scale. A name with a typo or two is at least this like the right one.


def listing(names: list[str], most: int = SEVERAL) -> str:
    """Up to `most` names, or as many as fit in a line or two, and a count of the rest."""
    shown = [
        repr(x if len(x) <= LONGEST_NAME else f"{x[:LONGEST_NAME]}…")
        for x in map(str, names[:most])
    ]
    lengths = accumulate(len(name) + 2 for name in shown)
    shown = shown[: sum(length <= LONGEST_LISTING for length in lengths)]
    return ", ".join(shown) + (f" and {len(names) - len(shown)} more" * (len(names) > len(shown)))


def similar(name: str, names: list[str]) -> list[str]:
    """The few names that are spelled most like `name`, and then any that contain it."""
    by_plain = {plain(other): other for other in names}
    close = get_close_matches(plain(name), by_plain, n=FEW, cutoff=LIKENESS)
    close += [other for other in by_plain if plain(name) in other and other not in close]
    return [by_plain[other] for other in close[: FEW + 1]]


def named_column(table: pd.DataFrame, name: str) -> str:
    """The column that the user means by `name`, in any letter case."""
    found = [name] if name in table else [x for x in table if plain(x) == plain(name)]
    if len(found) != 1:
        shown = similar(name, list(table)) or list(table)
        raise InputError(f"There is no column {name!r}. The file has {listing(shown)}.")
    return found[0]
