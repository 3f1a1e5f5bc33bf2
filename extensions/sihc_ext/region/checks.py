"""Can this series be fitted? Every refusal names its cause."""

import math
from numbers import Real

import numpy as np

from sihc.data.series import CaseSeries
from sihc.errors import InputError
from sihc_ext.reading.irregular import missing_days, some_dates, weekly_reports

FEWEST_DAYS = 14
FEWEST_USABLE = 3  # Reports of new cases. Two would fit any trend exactly.
PAPER_WEEKLY_SHARE = 0.1  # Of the cases. A few early weeks without daily counts do no harm.
LONGEST_SILENCE_DAYS = 28
PAPER_MOST_DAYS = 365
PAPER_CORRECTION_SDS = 5.0


def checked_population(population: object) -> int:
    if isinstance(population, Real) and math.isfinite(population) and float(population) >= 1:
        return round(float(population))
    raise InputError(f"The population must be a positive number, not {population!r}.")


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
        raise InputError("New cases are all zero in these dates, so there is no epidemic to fit.")


def check_still_reporting(series: CaseSeries) -> None:
    last = series.reports["date"].max()
    if len(series.reports) and (silence := (series.end - last).days) > LONGEST_SILENCE_DAYS:
        raise InputError(
            f"The total has all but stood still for {silence} days, too abruptly for the end of an "
            f"outbreak, as if reporting had stopped. End the series at its last report with --end "
            f"{last:%Y-%m-%d}. If there really were no more cases, say so with --absent zero."
        )


def check_usable_reports(recent: CaseSeries) -> None:
    if (usable := len(recent.regular_reports)) >= FEWEST_USABLE:
        return
    advice = (
        f"Use more --weeks or an earlier --end, and check the last date, {recent.end:%Y-%m-%d}."
    )
    if len(recent.unsure):
        advice = (
            "The others follow days without a count. If each includes those days, as a monthly "
            "count does, give --absent included, and enough --weeks to hold several."
        )
    raise InputError(
        f"Too few days: only {usable} reports since {recent.start:%Y-%m-%d} say how many cases "
        f"arose, and a fit needs {FEWEST_USABLE}. {advice}"
    )


def check_for_paper_model(series: CaseSeries) -> None:
    """Its likelihood needs one plausible cumulative count on every day."""
    advice = "Use the adaptive model, or choose other dates with --start and --end."
    table = series.reports
    weekly = weekly_reports(table)
    much_is_weekly = weekly["cases"].sum() > PAPER_WEEKLY_SHARE * table["cases"].sum()
    if much_is_weekly or series.end in set(weekly["date"]):
        raise InputError(
            "The paper's model needs a count for every day, and this series has weekly reports "
            f"({some_dates(weekly['date'])}). {advice}"
        )
    if len(missing := missing_days(series).union(series.unsure)):
        raise InputError(
            "The paper's model needs a count for every day, and a missing day is not a zero "
            f"({some_dates(missing)}). {advice}"
        )
    noise = np.sqrt(series.cumulative[:-1])
    if len(falls := series.dates[1:][np.diff(series.cumulative) < -PAPER_CORRECTION_SDS * noise]):
        raise InputError(
            f"The paper's model cannot take the downward correction on {some_dates(falls)}: it is "
            f"far larger than the model's Poisson noise allows. {advice}"
        )
    if len(series) > PAPER_MOST_DAYS:
        raise InputError(
            f"The paper's model describes one wave, and takes at most {PAPER_MOST_DAYS} days, not "
            f"{len(series)}. {advice}"
        )
