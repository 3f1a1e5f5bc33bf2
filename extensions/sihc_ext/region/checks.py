"""Can this series be fitted? Every refusal names its cause."""

from typing import Any

from sihc.errors import InputError
from sihc_ext.common.options import check_number
from sihc_ext.series.case_series import CaseSeries
from sihc_ext.series.suitable import FEWEST_USABLE

LONGEST_SILENCE_DAYS = 28
MOST_PEOPLE = 20_000_000_000


def checked_population(population: Any) -> int:
    check_number("The population", population, 1, MOST_PEOPLE)
    return round(float(population))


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
