"""What is irregular in a series."""

import pandas as pd

from sihc.data.concerns import Concern
from sihc.data.reports import WEEKLY_DAYS
from sihc.data.series import DAY, CaseSeries

DATES_SHOWN = 3  # More would bury the sentence that lists them.


def missing_days(series: CaseSeries) -> pd.DatetimeIndex:
    return pd.date_range(series.start, series.end).difference(series.dates)


def weekly_reports(table: pd.DataFrame) -> pd.DataFrame:
    """The rows of `reports` that cover about a week or more, unless there is only one."""
    long = table[table["days"] >= WEEKLY_DAYS]
    return long if len(long) >= 2 else long.head(0)


def some_dates(dates: pd.Series | pd.DatetimeIndex) -> str:
    shown = ", ".join(f"{date:%Y-%m-%d}" for date in list(dates)[:DATES_SHOWN])
    more = len(dates) - DATES_SHOWN
    return shown + (f" and {more} more" if more > 0 else "")


def irregularities(series: CaseSeries) -> list[Concern]:
    """A note for each kind of irregularity in the series. None costs the answer anything."""
    table, found = series.reports, []
    if len(weekly := weekly_reports(table)):
        since = weekly["date"].iloc[0] - weekly["days"].iloc[0] * DAY
        text = (
            f"Weekly reporting: {len(weekly)} reports cover a week or more, from {since:%Y-%m-%d}."
        )
        found.append(Concern("weekly_reports", text))
    missing = missing_days(series)
    for date, days in zip(weekly["date"], weekly["days"], strict=True):
        missing = missing[(missing <= date - days * DAY) | (missing > date)]
    if len(missing):
        text = f"Missing days, not taken as zeros: {some_dates(missing)}."
        found.append(Concern("missing_days", text, "absent"))
    if len(silent := series.dates[1:].difference(pd.DatetimeIndex(table["date"]))):
        text = f"The total stands still, as if no report was made, on {some_dates(silent)}."
        found.append(Concern("silent_days", text, "absent"))
    for kind, text in (
        ("correction", "Downward corrections on {}."),
        ("backlog", "Likely backlogs on {}."),
        ("unsure", "The totals may lack the cases of missing days from {}."),
    ):
        if len(dates := table.loc[table["kind"] == kind, "date"]):
            found.append(Concern(f"{kind}_reports", text.format(some_dates(dates))))
    return found
