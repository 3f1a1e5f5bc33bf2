"""What is irregular in a series, in words."""

import pandas as pd

from sihc.data.reports import WEEKLY_DAYS
from sihc.data.series import DAY, CaseSeries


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
    table, found = series.reports, []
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
        ("backlog", "Likely backlogs on {}."),
        ("unsure", "The totals may lack the cases of missing days from {}."),
    ):
        if len(dates := table.loc[table["kind"] == kind, "date"]):
            found.append(text.format(some_dates(dates)))
    return found
