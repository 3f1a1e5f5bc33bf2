"""Counts, however they are written."""

import numpy as np
import pandas as pd

from sihc.errors import InputError
from sihc_ext.reading.cell_text import is_missing
from sihc_ext.reading.context import Reading
from sihc_ext.reading.options import settle
from sihc_ext.reading.refusals import NotCountsError
from sihc_ext.reading.words import names_a_rate

LARGEST_COUNT = 1e15  # A float holds whole numbers exactly up to about here.
ROUNDING_ERROR = 1e-6  # A whole number that a program computed can be off by this much.


def _grouping_mark(cells: pd.Series, reading: Reading) -> str | None:
    """Which of "," and "." groups thousands, if either does."""
    for mark, other in (",.", ".,"):
        marked = cells[cells.str.contains(mark, regex=False)]
        pattern = rf"-?[1-9]\d{{0,2}}([{mark}]\d{{2,3}})*[{mark}]\d{{3}}([{other}]\d+)?"
        if marked.empty or not marked.str.fullmatch(pattern).all():
            continue
        # 1.234 could be a rate. It is a count if the column also has numbers such as 987 or
        # 1.234.567, or if files with this delimiter usually group thousands with this mark.
        customary = (mark == ".") == (reading.delimiter == ";")
        if reading.are_estimates and not customary:
            continue
        if customary or len(marked) < len(cells) or (marked.str.count("[,.]") > 1).any():
            return mark
        raise InputError(
            f"In counts such as {marked.iloc[0]!r}, the {mark!r} could group thousands or start "
            "decimals.",
            settle("thousands"),
        )
    return None


def parse_counts(cells: pd.Series, heading: str, reading: Reading) -> pd.Series:
    """Counts as floats, with NaN for a missing one. The index holds row numbers."""
    present = ~is_missing(cells).to_numpy()
    given = cells[present]
    text = given.str.normalize("NFKC").str.replace("[\\s'’]", "", regex=True).str.replace("−", "-")
    text = text.str.replace(r"^\((.*)\)$", r"-\1", regex=True)
    if mark := reading.options.thousands or _grouping_mark(text, reading):
        text = text.str.replace(mark, "")
    decimals = text.str.replace(",", ".").str.rstrip("%")
    values = pd.to_numeric(decimals, errors="coerce").astype(float)
    if (bad := ~(values.abs() < LARGEST_COUNT)).any():
        raise InputError(
            f"Row {given[bad].index[0]} has {given[bad].iloc[0]!r} where a count should be. "
            "Correct it, or leave the cell empty if the count is unknown."
        )
    # Estimates are rounded only in their running total, so that many small ones still add up.
    whole = values if reading.are_estimates else values.round()
    if (fractional := ((values - whole).abs() > ROUNDING_ERROR) | text.str.endswith("%")).any():
        estimates = f" If they are estimates of counts: {settle('counts', 'estimated')}"
        raise NotCountsError(
            f"Row {given[fractional].index[0]} has {given[fractional].iloc[0]!r}, which is not a "
            "whole number.",
            "The values look like rates or averages, and the models need counts of cases."
            + ("" if names_a_rate(heading) or reading.are_estimates else estimates),
        )
    counts = np.full(len(cells), np.nan)
    counts[present] = whole
    return pd.Series(counts, cells.index)
