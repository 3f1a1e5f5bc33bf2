"""What is irregular in a series."""

import numpy as np

from sihc.counts import DAY
from sihc_ext.series.case_series import CaseSeries
from sihc_ext.series.concerns import Concern
from sihc_ext.series.suitable import missing_days, some_dates, weekly_reports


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
    falls = series.dates[1:][np.diff(series.cumulative) < 0]
    if len(silent := series.dates[1:].difference(falls.union(table["date"]))):
        text = f"The total stands still, as if no report was made, on {some_dates(silent)}."
        found.append(Concern("silent_days", text, "absent"))
    if len(falls):
        found.append(Concern("correction_reports", f"Downward corrections on {some_dates(falls)}."))
    for kind, text in (
        ("backlog", "Likely backlogs on {}."),
        ("unsure", "The totals may lack the cases of missing days from {}."),
    ):
        if len(dates := table.loc[table["kind"] == kind, "date"]):
            found.append(Concern(f"{kind}_reports", text.format(some_dates(dates))))
    return found
