"""Refit a study's models at earlier ends, and set their projections beside what came."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sihc.chains import Run
from sihc.counts import DAY
from sihc.errors import InputError
from sihc.fitting import estimate_carefully
from sihc.posterior import FittedModel
from sihc.summaries import LEVELS
from sihc_ext.common.scoring import score
from sihc_ext.series.case_series import CaseSeries
from sihc_ext.series.suitable import FEWEST_DAYS
from sihc_ext.study.record import Study
from sihc_ext.study.regions import checked_model
from sihc_paper import data, readable, tables
from sihc_paper.data import SCORED_DAYS
from sihc_paper.posteriors import unsound
from sihc_paper.settings import after

ENDS = 3
FORTNIGHTLY_FROM = 70  # With so many days fitted, the ends are two weeks apart, and not one.
COLUMNS = ["model", "state", "end", "days", "reported", *LEVELS]
COLUMNS += ["covered", "log_wis", "fitted", "note"]


class Trial(NamedTuple):
    """One model's fit to one region, up to one day.

    `row` has the `COLUMNS`, whose note says why the fit is unsound or could not be made. A sound fit
    to the study's own end has its `infectious` per 100,000, as [draw, date].
    """

    row: dict[str, Any]
    infectious: pd.DataFrame | None = None


def earlier_ends(study: Study, state: str) -> list[str]:
    """Up to three days with a report, which leave two weeks to project and two or more to fit."""
    series = CaseSeries.of(data.to_fit(study, state))
    gap = 14 if (series.end - series.start).days >= FORTNIGHTLY_FROM else 7
    dates = series.regular_reports["date"]
    ends = {dates[dates <= series.end - (SCORED_DAYS + k * gap) * DAY].max() for k in range(ENDS)}
    return sorted(f"{x:%Y-%m-%d}" for x in ends if x >= series.start + (FEWEST_DAYS - 1) * DAY)


def log_wis(table: pd.DataFrame) -> pd.Series:
    """The weighted interval score of log(1 + count), from each row's median and 95% interval."""
    counts = table[["lower", "median", "upper", "reported"]].astype(float).clip(lower=0)
    logs, levels = np.log1p(counts.to_numpy()), np.array(sorted(LEVELS.values()))
    return pd.Series(score(logs[:, :3], logs[:, 3], levels)["wis"], table.index)


def _last_scored_day(study: Study, state: str, end: str) -> str:
    """Two weeks after `end`, or the last day before that on which the total was brought up to date."""
    later = CaseSeries.of(data.reported(study, state, after(end, 2 * SCORED_DAYS)))
    last, reported = min(pd.Timestamp(after(end, SCORED_DAYS)), later.end), later.reports["date"]
    # If `end` has no report either, both days lack the same cases, as near as may be.
    return f"{reported[reported <= last].max() if (reported == end).any() else last:%Y-%m-%d}"


def judged(study: Study, name: str, state: str, end: str, fit: FittedModel) -> Trial:
    """The projection of a fit up to `end`, for two weeks or as far as there are reports of them."""
    note = unsound({state: fit}).get(state)
    row = {"model": name, "state": state, "end": end, "fitted": True, "note": note}
    last = _last_scored_day(study, state, f"{fit.model.series.end:%Y-%m-%d}")
    paths = fit.paths(study.horizon if end == study.end else last)
    scores = tables.next_weeks({state: paths}, {state: data.reported(study, state, last)}, end)
    row |= scores.assign(log_wis=log_wis(scores)).iloc[0].to_dict() if len(scores) else {}
    if end != study.end or note:
        return Trial(row)
    return Trial(row, pd.DataFrame(paths.infectious_per_100k, columns=paths.dates))


def trial(study: Study, name: str, state: str, end: str, run: Run) -> Trial:
    """Fit one of a study's models up to `end`. One that cannot be fitted there gets only a note."""
    settings = study.with_model(name, end=end)
    try:
        fit = estimate_carefully(checked_model(settings, state), run, 0.85)
        return judged(study, name, state, end, fit)
    except InputError as error:
        row = {"model": name, "state": state, "end": end, "fitted": False, "note": error.cause}
        return Trial(row)


def trials_of(study: Study, state: str, run: Run) -> tuple[str, list[Trial]]:
    """The region, with each model's trial at each earlier end, and the compared ones' at the study's end."""
    ends = earlier_ends(study, state)
    plan = [(name, end) for name in study.models for end in [*ends, study.end]]
    plan.remove((study.model_name, study.end))
    return state, [trial(study, name, state, end, run) for name, end in plan]


def as_text(scores: pd.DataFrame) -> pd.DataFrame:
    """The trials that were fitted, for reading."""
    scores = scores[scores["fitted"]]
    scored = scores.dropna(subset="covered").astype({"covered": bool})
    # Under another heading than "state", the regions lack the marks of the study's own model.
    text = scores[["model"]].assign(region=scores["state"], end=scores["end"].map(readable.day))
    text = text.join(readable.next_weeks(scored).drop(columns=["state", "days"]))
    return text.assign(note=scores["note"]) if scores["note"].notna().any() else text


def only(study: Study, state: str) -> Study:
    """The study without the other regions' counts, to send to a worker."""
    return replace(study, counts={state: study.counts[state]})


def levels_for(study: Study, state: str, infectious: Mapping[str, Any], seed: int) -> Any:
    """The level that each draw of a region is to reach. Another region's draws are independent of its own."""
    if not study.benchmark:
        return study.level
    levels = infectious[study.benchmark][study.benchmark_date]
    if state == study.benchmark:
        return levels
    return levels.sample(len(infectious[state]), replace=True, random_state=seed)
