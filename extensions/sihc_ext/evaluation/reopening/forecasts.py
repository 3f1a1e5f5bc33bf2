"""Score the forecast that follows a reopening, made on the day before a real one."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from sihc.counts import DAY
from sihc.projection import Reopening
from sihc.summaries import interval
from sihc_ext.common.fit import Fit
from sihc_ext.common.jobs import Result
from sihc_ext.evaluation.defaults import default_fit
from sihc_ext.evaluation.moments import Moment, at_each
from sihc_ext.evaluation.resampling import with_intervals
from sihc_ext.series.case_series import CaseSeries

WEEKS = (4, 8)
DEFAULT = "gradual rise"


def scenarios_of(fit: Fit) -> list[Result]:
    """All the cases of the next WEEKS, under the default scenario and under two others."""
    end, rows = fit.model.series.end, []
    for scenario, reopen in (
        (DEFAULT, end + DAY),
        ("no reopening", None),
        ("a week's shock", Reopening(end + DAY)),
    ):
        paths = fit.paths(end + 7 * max(WEEKS) * DAY, reopen)
        for weeks in WEEKS:
            cases = paths.on(end + 7 * weeks * DAY, "confirmed") - paths.on(end, "confirmed")
            bounds = {name: float(x) for name, x in interval(cases).items()}
            rows.append({"scenario": scenario, "weeks": weeks, **bounds})
    return rows


def forecast(series: CaseSeries, population: int) -> Result:
    return {"rows": scenarios_of(default_fit(series, population))}


def beside_outcomes(moments: Sequence[Moment], results: Sequence[Result]) -> pd.DataFrame:
    return pd.DataFrame(
        row | {"region": x.series.region, "date": x.date, "outcome": x.cases(0, 7 * row["weeks"])}
        for x, result in zip(moments, results, strict=True)
        for row in result["rows"]
    )


def score_reopenings(moments: Sequence[Moment], folder: Path | None = None) -> pd.DataFrame:
    """One row for each reopening, scenario and number of weeks."""
    return beside_outcomes(moments, at_each(forecast, moments, folder))


def measures(scores: pd.DataFrame) -> dict[str, float]:
    return {
        "forecast over outcome": (scores["median"] / scores["outcome"].clip(lower=1)).median(),
        "coverage_95": scores["outcome"].between(scores["lower"], scores["upper"]).mean(),
    }


def summarise_reopenings(studies: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The intervals resample places, and the weeks in which they reopened."""
    keys = ["places", "scenario", "weeks"]
    scores = pd.concat(studies, names=["places", None]).reset_index("places")
    tables = {
        key: with_intervals(rows, measures, rows["date"].dt.to_period("W")).assign(
            reopenings=len(rows)
        )
        for key, rows in scores.groupby(keys, sort=False)
    }
    return pd.concat(tables, names=[*keys, None]).reset_index(keys).reset_index(drop=True)
