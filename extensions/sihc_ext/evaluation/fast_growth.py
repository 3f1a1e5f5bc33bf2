"""Score the chances and the level after weeks in which cases tripled, where a forecast knows least."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from sihc.errors import InputError
from sihc_ext.common.jobs import Result
from sihc_ext.evaluation.backtest import states
from sihc_ext.evaluation.chances import LAST_WEEK, beside_outcomes, chances_of
from sihc_ext.evaluation.countries import countries
from sihc_ext.evaluation.defaults import default_fit
from sihc_ext.evaluation.moments import FEWEST_CASES, Moment, at_each
from sihc_ext.series.case_series import CaseSeries

_SUNDAYS = pd.date_range("2020-03-01", "2022-04-24", freq="7D")
_FACTOR = 3.0
_CONFIDENT = 0.7


def _tripled(places: Sequence[tuple[CaseSeries, int]]) -> list[Moment]:
    """By the raw totals, so that a backlog which fools the model counts against it."""
    moments = (Moment(series, people, day) for series, people in places for day in _SUNDAYS)
    weeks = ((x, x.cases(-14, -7), x.cases(-7, 0)) for x in moments)
    # A week that a correction made negative cannot be tripled.
    return [
        x
        for x, before, last in weeks
        if before >= 0 and last >= max(FEWEST_CASES, _FACTOR * before)
    ]


def in_states() -> list[Moment]:
    """Each state on each Sunday, from March 2020 to April 2022, on which its cases had tripled."""
    return _tripled([region[:2] for region in states().values()])


def in_countries(tuning: bool = False) -> list[Moment]:
    """As `in_states`, for the countries that are scored, or for those kept for `tuning`."""
    return _tripled([x[:2] for x in countries().values() if x.tuning == tuning])


def _forecast(series: CaseSeries, population: int) -> Result:
    """Empty if the series is refused, as too short."""
    try:
        fit = default_fit(series, population)
    except InputError:
        return {}
    table = chances_of(fit)
    return table | {"stated": [fit.gives_dates] * len(table["date"])}


def score(moments: Sequence[Moment], folder: Path | None = None) -> pd.DataFrame:
    """A row for each moment and Monday: the chance, whether it was `stated`, and the outcome.

    Moments that `sihc.fit` refuses are left out. `folder` keeps finished fits, so that a run resumes.
    """
    results = at_each(_forecast, moments, folder)
    fitted = [moment for moment, result in zip(moments, results, strict=True) if result]
    return beside_outcomes(fitted, [result for result in results if result])


def summarise(studies: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """A row for each table from `score`, by the name of its places.

    It counts the `fits`, and the chances of 70% or more that were `stated` and `withheld`, with the
    share of each that came true. `coverage_95` is for the level's interval at eight weeks.
    """
    rows = []
    for places, scores in studies.items():
        last = scores[scores["weeks"] == LAST_WEEK]
        row = {"places": places, "fits": len(last)}
        confident = scores[scores["probability"] >= _CONFIDENT]
        for name, stated in (("stated", True), ("withheld", False)):
            outcomes = confident.loc[confident["stated"] == stated, "under"]
            row |= {name: len(outcomes), f"{name}_came_true": outcomes.mean()}
        held = last["level"].between(last["lower"], last["upper"])
        rows.append(
            row | {"coverage_95": held.mean(), "above": (last["level"] > last["upper"]).mean()}
        )
    return pd.DataFrame(rows)
