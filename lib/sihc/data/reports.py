"""New cases between reports, and what is irregular about them."""

import numpy as np
import pandas as pd

from sihc.data.series import DAY, CaseSeries

SILENT_LEVEL = 7.0  # At this many cases a day, a true zero has a chance under 1 in 1,000.
SILENT_RUN_CASES = 14.0  # The same, for a run of zeros in a smaller place.
WEEKLY_DAYS = 6
STRAGGLER_SHARE = 0.005
BACKLOG_FACTOR = 4.0
BACKLOG_LEAST = 30


def _silent_days(days: np.ndarray, totals: np.ndarray) -> np.ndarray:
    """Rows that repeat the previous total when that can only mean that no report was made."""
    flat = np.append(False, np.diff(totals) == 0)
    rising = np.cumsum(np.append(0, np.maximum(np.diff(totals), 0)))
    silent = np.zeros(len(days), dtype=bool)
    edges = np.flatnonzero(np.diff(flat, append=False, prepend=False))
    for first, after in zip(edges[::2], edges[1::2], strict=True):
        began, ended = days[first - 1], days[after - 1]
        # The quieter side decides, so that one late backlog cannot hide true zeros before it.
        sides = [(max(began - 7, days[0]), began), (ended, min(ended + 7, days[-1]))]
        rates = [np.ptp(np.interp(side, days, rising)) / 7 for side in sides if side[1] > side[0]]
        level = min(rates, default=0.0) if totals[first] else 0.0
        silent[first:after] = level >= SILENT_LEVEL or level * (ended - began) >= SILENT_RUN_CASES
    return silent


def _stragglers(days: np.ndarray, totals: np.ndarray) -> np.ndarray:
    """The places of a few stray cases just after a weekly report. They are no day's full count."""
    gaps, cases = np.diff(days), np.diff(totals)
    tiny = (cases[1:] > 0) & (cases[1:] < STRAGGLER_SHARE * cases[:-1])
    return 2 + np.flatnonzero(tiny & (gaps[:-1] >= WEEKLY_DAYS))


def reports(series: CaseSeries) -> pd.DataFrame:
    """One row for each report after the first: its `date`, its `cases`, the `days` that they
    cover, and its `kind`.

    A day without a report is counted into the next one. The kinds are "regular", "correction"
    (the total fell), "backlog" (far more than the reports around it) and "unsure" (see
    `CaseSeries.unsure`). Only regular reports say how many cases arose on the days they cover.
    """
    days = (series.dates - series.start).days.to_numpy()
    keep = ~_silent_days(days, series.cumulative)
    keep[np.flatnonzero(keep)[_stragglers(days[keep], series.cumulative[keep])]] = False
    table = pd.DataFrame(
        {
            "date": series.dates[keep][1:],
            "days": np.diff(days[keep]),
            "cases": np.diff(series.cumulative[keep]),
        }
    )
    rate = (table["cases"] / table["days"]).clip(lower=0)
    before = rate.shift(1).rolling(7, min_periods=1).quantile(0.75)
    after = rate[::-1].shift(1).rolling(7, min_periods=1).quantile(0.75)
    usual = np.fmax(before, after.sort_index())
    backlog = (rate > BACKLOG_FACTOR * usual) & ((rate - usual) * table["days"] > BACKLOG_LEAST)
    unsure = table["date"].isin(series.unsure)
    kinds = {"correction": table["cases"] < 0, "unsure": unsure, "backlog": backlog}
    return table.assign(kind=np.select(list(kinds.values()), list(kinds), "regular"))


def missing_days(series: CaseSeries) -> pd.DatetimeIndex:
    return pd.date_range(series.start, series.end).difference(series.dates)


def weekly_reports(table: pd.DataFrame) -> pd.DataFrame:
    """The rows of `reports` that cover about a week or more, if there are enough for a habit."""
    long = table[table["days"] >= WEEKLY_DAYS]
    return long if len(long) >= 2 else long.head(0)


def some_dates(dates: pd.Series | pd.DatetimeIndex) -> str:
    shown = ", ".join(f"{date:%Y-%m-%d}" for date in list(dates)[:3])
    return shown + (f" and {len(dates) - 3} more" if len(dates) > 3 else "")


def irregularities(series: CaseSeries) -> list[str]:
    """A sentence for each kind of irregularity in the series."""
    table, found = reports(series), []
    if len(weekly := weekly_reports(table)):
        since = weekly["date"].iloc[0] - weekly["days"].iloc[0] * DAY
        found.append(
            f"Weekly reporting: {len(weekly)} reports cover a week or more, from {since:%Y-%m-%d}."
        )
    missing = missing_days(series)
    for date, days in zip(weekly["date"], weekly["days"], strict=True):
        missing = missing[(missing <= date - days * DAY) | (missing > date)]
    if len(missing):
        found.append(f"Missing days, not taken as zeros: {some_dates(missing)}.")
    if len(silent := series.dates[1:].difference(pd.DatetimeIndex(table["date"]))):
        found.append(f"The total stands still, as if no report was made, on {some_dates(silent)}.")
    for kind, text in (
        ("correction", "Downward corrections on {}."),
        ("backlog", "Likely one-day backlogs on {}."),
        ("unsure", "The totals may lack the cases of missing days from {}."),
    ):
        if len(dates := table.loc[table["kind"] == kind, "date"]):
            found.append(text.format(some_dates(dates)))
    return found
