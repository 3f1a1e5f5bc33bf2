"""Counts, however they are written."""

import datetime
import re
from itertools import islice

import numpy as np
import pandas as pd

from sihc.data.reading.options import settle
from sihc.errors import InputError

MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "nd", "n.d.", "-", "--", "–", "—", "."}
_ABSENT = MISSING | {"-999", "-9999"}
_NUMBER = re.compile(r"[-+−(]?\d[\d,.'’\s]*(?:[eE][-+]?\d+)?[)%]?")
_SUPPRESSED = (
    r"(?:<=?|≤|\uff1c|less than|fewer than|under) ?[1-9]\d?|[01] ?(?:-|–|to) ?[1-9]\d?|\*{1,3}"
    r"|suppressed|supp\.?|masked|redacted|censored|confidential|\[[cs]\]|s"
)
FORMULA = "=(a formula without a stored value)"
UNCOMPUTED = (
    "The workbook has formulas without a stored value. Open it in a spreadsheet program and save "
    "it, so that they are computed."
)


class NotCountsError(InputError):
    """The values are numbers, but not whole ones."""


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


def are_suppressed(cells: pd.Series) -> pd.Series:
    return cells.isin([text for text in cells.unique() if is_suppressed(text)])


def is_missing(cells: pd.Series) -> pd.Series:
    return cells.str.lower().isin(_ABSENT)


def looks_like_number(text: str) -> bool:
    return text == FORMULA or bool(_NUMBER.fullmatch(text))


def is_numeric(cells: pd.Series) -> bool:
    """Whether most of a column's values are numbers."""
    sample = list(islice((x for x in cells.unique() if x.lower() not in _ABSENT), 200))
    shown = [text for text in sample if not is_suppressed(text)]
    if not shown:
        return any(text.startswith(("<", "≤", "*")) for text in sample)
    return sum(map(looks_like_number, shown)) / len(shown) > 0.6


def _grouping_mark(cells: pd.Series, delimiter: str) -> str | None:
    """Which of "," and "." groups thousands, if either does."""
    for mark, other in (",.", ".,"):
        marked = cells[cells.str.contains(mark, regex=False)]
        pattern = rf"-?[1-9]\d{{0,2}}([{mark}]\d{{2,3}})*[{mark}]\d{{3}}([{other}]\d+)?"
        if marked.empty or not marked.str.fullmatch(pattern).all():
            continue
        # 1.234 might be a rate. Not so beside 987 or 1.234.567, or where the mark is customary.
        customary = (mark == ".") == (delimiter == ";")
        if customary or len(marked) < len(cells) or (marked.str.count("[,.]") > 1).any():
            return mark
        raise InputError(
            f"In counts such as {marked.iloc[0]!r}, the {mark!r} could group thousands or start "
            f"decimals. {settle('thousands')}"
        )
    return None


def parse_counts(cells: pd.Series, thousands: str | None, delimiter: str) -> pd.Series:
    """Whole numbers as floats, with NaN for a missing one. The index holds row numbers."""
    present = ~is_missing(cells).to_numpy()
    given = cells[present]
    if (uncomputed := given == FORMULA).any():
        raise InputError(f"Row {given[uncomputed].index[0]} has no count yet. {UNCOMPUTED}")
    text = given.str.normalize("NFKC").str.replace("[\\s'’]", "", regex=True).str.replace("−", "-")
    text = text.str.replace(r"^\((.*)\)$", r"-\1", regex=True)
    if mark := thousands or _grouping_mark(text, delimiter):
        text = text.str.replace(mark, "")
    values = pd.to_numeric(text.str.replace(",", ".").str.rstrip("%"), errors="coerce").astype(
        float
    )
    if (bad := ~(values.abs() < 1e15)).any():
        raise InputError(
            f"Row {given[bad].index[0]} has {given[bad].iloc[0]!r} where a count should be. "
            "Correct it, or leave the cell empty if the count is unknown."
        )
    if (fractional := ((values - values.round()).abs() > 1e-6) | text.str.endswith("%")).any():
        raise NotCountsError(
            f"Row {given[fractional].index[0]} has {given[fractional].iloc[0]!r}, which is not a "
            "whole number. The values look like rates or averages, and the models need counts of "
            "cases."
        )
    counts = np.full(len(cells), np.nan)
    counts[present] = values.round()
    return pd.Series(counts, cells.index)
