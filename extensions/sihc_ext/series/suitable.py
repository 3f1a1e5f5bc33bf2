"""Can a series be fitted at all, and can the paper's model take it? Each refusal names its cause."""

import numpy as np
import pandas as pd

from sihc.counts import Date, as_date
from sihc.errors import InputError
from sihc_ext.series.case_series import CaseSeries
from sihc_ext.series.reports import WEEKLY_DAYS

FEWEST_DAYS, MOST_DAYS = 14, 365
FEWEST_USABLE = 3  # Reports of new cases. Two would fit any trend exactly.
WEEKLY_SHARE = 0.1  # Of the cases. A few early weeks without daily counts do no harm.
CORRECTION_SDS = 5.0
DATES_SHOWN = 3  # More would bury the sentence that lists them.


def missing_days(series: CaseSeries) -> pd.DatetimeIndex:
    return pd.date_range(series.start, series.end).difference(series.dates)


def weekly_reports(table: pd.DataFrame) -> pd.DataFrame:
    """The rows of `reports` that cover about a week or more, unless there is only one."""
    long = table[table["days"] >= WEEKLY_DAYS]
    return long if len(long) >= 2 else long.head(0)


def some_dates(dates: pd.Series | pd.DatetimeIndex) -> str:
    """The latest few, since those bear most on the answer."""
    shown = ", ".join(f"{date:%Y-%m-%d}" for date in list(dates)[-DATES_SHOWN:])
    more = len(dates) - DATES_SHOWN
    return shown + (f" and {more} earlier" if more > 0 else "")


def check_series(series: CaseSeries, population: int) -> None:
    if not series.cumulative.any():
        raise InputError("The counts are all zero in these dates, so there is no epidemic to fit.")
    if (days := (series.end - series.start).days + 1) < FEWEST_DAYS or len(series) <= FEWEST_USABLE:
        raise InputError(
            f"Too few days: the series has {len(series)} reports over {days} days of cases. A fit "
            f"needs at least {FEWEST_DAYS} days and {FEWEST_USABLE + 1} reports."
        )
    if (most := series.cumulative.max()) >= population:
        raise InputError(
            f"There are more cases ({most:,}) than people ({population:,}). Check the population, "
            "and whether the counts are daily or cumulative."
        )
    if series.cumulative[0] == most:
        raise InputError(
            f"All {most:,} cases had been reported by {series.start:%Y-%m-%d}, the first date with any. "
            "With zero new cases since, there is no course of an epidemic to fit."
        )


def day_of_intervention(date: Date, series: CaseSeries, first_day: pd.Timestamp) -> int:
    """The model's d, counted from its `first_day`. The date must lie in the series."""
    if not series.start <= (date := as_date(date, "intervention date")) <= series.end:
        raise InputError(
            f"The intervention date {date:%Y-%m-%d} is outside the data, which run from "
            f"{series.start:%Y-%m-%d} to {series.end:%Y-%m-%d}."
        )
    return (date - first_day).days + 1


def check_for_paper_model(series: CaseSeries, advice: str) -> None:
    """Its likelihood needs one plausible cumulative count on every day. `advice` ends a refusal."""
    table = series.reports
    weekly = weekly_reports(table)
    much_is_weekly = weekly["cases"].sum() > WEEKLY_SHARE * table["cases"].sum()
    if much_is_weekly or series.end in set(weekly["date"]):
        raise InputError(
            "The paper's model needs a count for every day, and this series has weekly reports "
            f"({some_dates(weekly['date'])}).",
            advice,
        )
    if len(missing := missing_days(series).union(series.unsure)):
        raise InputError(
            "The paper's model needs a count for every day, and a missing day is not a zero "
            f"({some_dates(missing)}).",
            advice,
        )
    noise = np.sqrt(series.cumulative[:-1])
    if len(falls := series.dates[1:][np.diff(series.cumulative) < -CORRECTION_SDS * noise]):
        raise InputError(
            f"The paper's model cannot take the downward correction on {some_dates(falls)}: it is "
            f"far larger than the model's Poisson noise allows.",
            advice,
        )
    if len(series) > MOST_DAYS:
        raise InputError(
            f"The paper's model describes one wave, and takes at most {MOST_DAYS} days, not "
            f"{len(series)}.",
            advice,
        )
