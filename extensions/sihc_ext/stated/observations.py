"""The data of a stated model: its observed columns, and its covariates."""

import numpy as np
import pandas as pd

from sihc.counts import DAY, Counts
from sihc.errors import InputError
from sihc_ext.series.case_series import CaseSeries
from sihc_ext.stated.vectors import ByDay

# The paper's running total of cases. It starts at the first count, and may be observed.
TOTAL = "C"
CASES, DEATHS = "new_cases", "new_deaths"  # With the total, what a series of cases can supply.


def days_of(name: str) -> str:
    """The column that says how many days each value of a column is the sum of. Without it, one."""
    return f"{name}_days"


def _columns_of(reports: pd.DataFrame, name: str) -> pd.DataFrame:
    """A fall in a running total is a correction, and says nothing of its own days."""
    kept = reports[reports["cases"] >= 0].set_index("date")[["cases", "days"]]
    return kept.set_axis([name, days_of(name)], axis=1)


def columns_of(series: Counts) -> pd.DataFrame:
    """By date, all that a model could observe of a series."""
    parts = [pd.DataFrame({TOTAL: series.cumulative}, series.dates)]
    parts.append(_columns_of(series.regular_reports, CASES))
    if (deaths := getattr(series, "deaths", None)) is not None:
        totals = deaths[series.start : series.end].dropna()
        if len(totals) > 1:
            reports = CaseSeries(totals.index, totals.to_numpy()).regular_reports
            parts.append(_columns_of(reports, DEATHS))
    return pd.concat(parts, axis=1, sort=True).astype(float)


def reports_of(
    table: pd.DataFrame, name: str, first_date: pd.Timestamp, last_date: pd.Timestamp
) -> pd.DataFrame:
    """A row for each value of a column: its `date` and day `t`, its `value`, and the `days` it covers."""
    values = table.loc[first_date + DAY : last_date, name].dropna()
    days = table.get(days_of(name), pd.Series(dtype=float)).reindex(values.index).fillna(1)
    t = (values.index - first_date).days + 1
    reports = pd.DataFrame({"date": values.index, "t": t, "value": values.to_numpy()})
    is_wrong = ~days.between(1, np.diff(t, prepend=1)) | (days % 1 != 0)
    if is_wrong.any():
        raise InputError(
            f"{days_of(name)} is {days[is_wrong].iloc[0]:g} on {days[is_wrong].index[0]:%Y-%m-%d}. It "
            "must be a whole number of days, 1 or more, that no earlier value covers."
        )
    return reports.assign(days=days.to_numpy(int))


def covariate(
    name: str, column: pd.Series, first_date: pd.Timestamp, series: Counts, allow_blanks: bool
) -> ByDay:
    """A column, as a model reads it. Before the first observation it may keep that day's value."""
    known = column.dropna()
    values = dict(zip((known.index - first_date).days + 1, known.tolist(), strict=True))
    first_observed, last = (series.start - first_date).days + 2, (series.end - first_date).days + 1

    def on_day(t: int) -> float:
        if (value := values.get(t, values.get(max(t, first_observed)))) is not None:
            return value
        if allow_blanks and t <= last:
            return np.nan
        date = f"{first_date + (t - 1) * DAY:%Y-%m-%d}"
        if t > last:
            raise InputError(
                f"The projection outruns the covariate {name}, which has no value for {date}. "
                "Project less far, or give it values for the later dates, in rows whose "
                "observations are empty."
            )
        raise InputError(f"The covariate {name} has no value for {date}. Fill in its gaps.")

    return ByDay(on_day)
