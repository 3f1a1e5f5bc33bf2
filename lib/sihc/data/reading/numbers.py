"""Counts, however they are written."""

import re

import numpy as np
import pandas as pd

from sihc.data.reading.options import settle
from sihc.errors import InputError

MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "nd", "n.d.", "-", "--", "–", "—", "."}
_NUMBER = re.compile(r"[-+−(]?\d[\d,.'’\s]*(?:[eE][-+]?\d+)?[)%]?")


def is_missing(cells: pd.Series) -> pd.Series:
    return cells.str.lower().isin(MISSING | {"-999", "-9999"})


def looks_like_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text))


def is_numeric(cells: pd.Series) -> bool:
    """Whether most of a column's values are numbers."""
    sample = cells[~is_missing(cells)].drop_duplicates().head(200)
    return len(sample) > 0 and sample.map(looks_like_number).mean() > 0.6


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
        raise InputError(
            f"Row {given[fractional].index[0]} has {given[fractional].iloc[0]!r}, which is not a "
            "whole number. The values look like rates or averages, and the models need counts of "
            f"cases. If another column has them: {settle('cases_column')}"
        )
    counts = np.full(len(cells), np.nan)
    counts[present] = values.round()
    return pd.Series(counts, cells.index)
