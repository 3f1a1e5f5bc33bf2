"""What the text of a cell stands for: a number, a missing value, or a hidden count.

A number that stands for a missing count only in some files, such as -99, is judged among the
other counts, in `counts/codes.py`.
"""

import datetime
import re
from collections.abc import Callable
from itertools import islice

import pandas as pd

_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "nd", "n.d.", "-", "--", "–", "—", "."}
_MISSING |= {"-999", "-9999"}
_NUMBER = re.compile(r"[-+−(]?\d[\d,.'’\s]*(?:[eE][-+]?\d+)?[)%]?")
_SUPPRESSED = (
    r"(?:<=?|≤|\uff1c|less than|fewer than|under) ?[1-9]\d?|[01] ?(?:-|–|to) ?[1-9]\d?|\*{1,3}"
    r"|suppressed|supp\.?|masked|redacted|censored|confidential|\[[cs]\]|s"
)
FORMULA = "=(a formula without a stored value)"  # What the workbook reader puts in such a cell.

# A column is judged by a sample, which is enough to tell its type and keeps large files quick.
SAMPLED_ROWS, SAMPLED_VALUES = 50, 200
NUMERIC_SHARE = 0.6  # Of its distinct values. A column of counts may hold a few remarks or typos.


def as_text(value: object) -> str:
    if isinstance(value, str):
        return value
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if isinstance(value, datetime.date):
        return f"{value:%Y-%m-%d}"
    if isinstance(value, float):
        # Four decimals keep a typed 1.234 from ever being taken for grouped thousands.
        return f"{value:.0f}" if value.is_integer() else f"{value:.4f}"
    return str(value)


def is_suppressed(text: str) -> bool:
    return bool(re.fullmatch(_SUPPRESSED, text.lower()))


def stands_for_a_count(text: str) -> bool:
    """Whether the text is a mark for a missing or a hidden count."""
    return text.lower() in _MISSING or is_suppressed(text)


def are_suppressed(cells: pd.Series) -> pd.Series:
    return cells.isin([text for text in cells.unique() if is_suppressed(text)])


def is_missing(cells: pd.Series) -> pd.Series:
    return cells.isin([text for text in cells.unique() if text.lower() in _MISSING])


def looks_like_number(text: str) -> bool:
    return text == FORMULA or bool(_NUMBER.fullmatch(text))


def is_numeric(cells: pd.Series) -> bool:
    """Whether most of a column's values are numbers."""
    sample = list(islice((x for x in cells.unique() if x.lower() not in _MISSING), SAMPLED_VALUES))
    shown = [text for text in sample if not is_suppressed(text)]
    if not shown:
        return any(text.startswith(("<", "≤", "*")) for text in sample)
    return sum(map(looks_like_number, shown)) / len(shown) > NUMERIC_SHARE


def mostly(cells: pd.Series, test: Callable[[str], object]) -> bool:
    """Whether at least half of a column's first values pass the test."""
    sample = cells[~is_missing(cells)].head(SAMPLED_ROWS)
    return len(sample) > 0 and sum(bool(test(text)) for text in sample) >= len(sample) / 2
