"""The running total of imported cases, whether the file gives that or their new counts."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sihc.errors import InputError
from sihc_ext.reading.context import Reading
from sihc_ext.reading.counts import kinds
from sihc_ext.reading.reader import series_of
from sihc_ext.series.case_series import CaseSeries

# New counts that never fall rise this often only while they grow, and then ever faster.
STEADY_RISES = 14
DEEP_FALLS = 0.35  # Of the highest value. Corrections of a total add up to less.


def read_part(table: pd.DataFrame, reading: Reading, **options: Any) -> CaseSeries:
    """Read some other counts for the same region as the cases. They may all be zero."""
    own = replace(reading.trial(), is_one_of_several=True)
    own.assume(deaths_column="none", tests_column="none", **options)
    return series_of(table, own)


def totals_of(series: CaseSeries) -> pd.Series:
    """Its running total, by date."""
    return pd.Series(series.cumulative, series.dates, float)


def as_written(table: pd.DataFrame, reading: Reading) -> pd.Series:
    """The numbers on each date, with zero where there is none."""
    counts = "rows" if reading.options.counts == "rows" else "daily"
    series = read_part(table, reading, counts=counts, absent="zero")
    totals = totals_of(series)
    return totals.diff().fillna(totals) if series.from_new_counts else totals


def kind_of_imports(values: pd.Series, heading: str) -> str:
    """Either "daily" or "cumulative", by their own heading and numbers. Imports are often sparse."""
    said, shape = kinds.kind_by_heading(heading), kinds.kind_by_shape(values)
    steps, half = np.diff(values), len(values) // 2
    falls = -steps[steps < 0]
    to_zero = (values.to_numpy()[1:][steps < 0] == 0).any()
    deep = falls.sum() >= DEEP_FALLS * values.max() and (len(falls) > 1 or to_zero)
    are_new = shape == "daily" or (deep and shape != "cumulative")
    if said == "daily" or (are_new and said != "cumulative"):
        return "daily"
    quickens = steps[half:].sum() > kinds.FAST_GROWTH * steps[:half].sum()
    steady = (steps > 0).sum() >= STEADY_RISES and not quickens
    if not are_new and (said == "cumulative" or (shape == "cumulative" and (said or steady))):
        return "cumulative"
    raise InputError(
        f"The imports in {heading!r} could be new counts or running totals. Settle it with "
        "--imported-counts daily or --imported-counts cumulative (in Python, imported_counts=)."
    )


def running_total(table: pd.DataFrame, reading: Reading, values: pd.Series, kind: str) -> pd.Series:
    """By date. `values` are the numbers as they are written."""
    if kind == "daily":
        return values.cumsum()
    return totals_of(read_part(table, reading, counts="cumulative", absent="zero"))


def on_dates(totals: pd.Series, dates: pd.Index) -> pd.Series:
    """A date without a count of imports has had no new ones."""
    return totals.reindex(dates, method="ffill").fillna(0.0)


def by_day(totals: pd.Series, kind: str, report_dates: pd.Index) -> pd.Series:
    """Each day's imports, spread over the days of their report."""
    known = on_dates(totals, totals.index.union(report_dates))[: report_dates[-1]]
    daily = known.asfreq("D").interpolate().diff().clip(lower=0)
    # A first total holds the imports of an unknown time before it.
    return daily.fillna(known.iloc[0] if kind == "daily" else 0.0)


def within(reports: pd.DataFrame, imported: pd.Series) -> np.ndarray:
    """The imports on the days that each report covers."""
    spans = zip(reports["date"], pd.to_timedelta(reports["days"] - 1, unit="D"), strict=True)
    return np.round([imported[last - span : last].sum() for last, span in spans])
