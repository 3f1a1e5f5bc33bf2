"""A submission to a hubverse forecast hub, as its tasks.json defines one."""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sihc.data.reading.names import listing
from sihc.data.series import DAY
from sihc.errors import InputError
from sihc.posterior.fit import Fit
from sihc.region.answer.weekly_forecast import reference_date
from sihc.support.compiling import Array

TARGET_WORDS = {"cases": "case", "admissions": "hosp", "deaths": "death"}
TASK_IDS = ("reference_date", "target", "horizon", "target_end_date", "location")


def _allowed(choices: dict[str, Any]) -> list[Any]:
    return [*(choices.get("required") or ()), *(choices.get("optional") or ())]


def weekly_quantiles(fit: Fit, ends: list[str], levels: list[float]) -> Array:
    """Of the counts in the weeks that close on `ends`, [week, level]."""
    last = pd.to_datetime(ends)
    paths = fit.paths(last.max())
    weeks = [paths.on(day, "confirmed") - paths.on(day - 7 * DAY, "confirmed") for day in last]
    return np.quantile(np.maximum(weeks, 0), levels, axis=1).T


@dataclass(frozen=True)
class Task:
    file_name: str
    reference: str
    target: str
    weeks: dict[int, str]  # Each horizon's last day.
    levels: list[float]
    locations: list[str]

    def location(self, labels: tuple[str, ...]) -> str | None:
        """The hub's code among a region's names and codes. A spreadsheet may have dropped a 0."""
        codes = {code.lstrip("0"): code for code in self.locations}
        return next((codes[x.lstrip("0")] for x in labels if x.lstrip("0") in codes), None)

    def rows(self, location: str, quantiles: list[list[float]]) -> pd.DataFrame:
        return pd.DataFrame(
            dict(zip(TASK_IDS, (self.reference, self.target, horizon, day, location), strict=True))
            | {"output_type": "quantile", "output_type_id": level, "value": round(value)}
            for (horizon, day), values in zip(self.weeks.items(), quantiles, strict=True)
            for level, value in zip(self.levels, values, strict=True)
        )


def read_task(
    path: Path, team_model: str, end: pd.Timestamp, measure: str, disease: str | None
) -> Task:
    """The hub's task of weekly counts, for data that end on `end`."""
    if not re.fullmatch(r"[A-Za-z0-9_+]+-[A-Za-z0-9_+]+", team_model):
        raise InputError(
            f"--team-model must be like team-model, in letters, digits and _, not {team_model!r}."
        )
    try:
        rounds = json.loads(path.read_text(encoding="utf-8-sig"))["rounds"]
        tasks = [
            (
                {name: _allowed(x) for name, x in task["task_ids"].items()},
                _allowed(task["output_type"]["quantile"]["output_type_id"]),
            )
            for one in rounds
            for task in one["model_tasks"]
            if "quantile" in task["output_type"] and set(task["task_ids"]) == set(TASK_IDS)
        ]
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path} is not a hub's tasks.json ({error!r}).") from None
    reference, wanted = (
        reference_date(end + DAY),
        {"wk", "inc", TARGET_WORDS[measure], *filter(None, [disease])},
    )
    fitting = [
        (target, ids, levels)
        for ids, levels in tasks
        for target in ids["target"]
        if wanted <= set(target.split())
    ]
    if not fitting or len({target for target, *_ in fitting}) > 1:
        targets = [target for ids, _ in tasks for target in ids["target"]]
        raise InputError(
            f"No one target of the hub is for these weekly {measure}. It has {listing(targets)}. "
            "Check --signal and --disease."
        )
    day = f"{reference:%Y-%m-%d}"
    for target, ids, levels in fitting:
        if day in ids["reference_date"]:
            weeks = {h: f"{reference + 7 * h * DAY:%Y-%m-%d}" for h in ids["horizon"] if h >= 0}
            weeks = {h: x for h, x in weeks.items() if x in ids["target_end_date"]}
            return Task(f"{day}-{team_model}.csv", day, target, weeks, levels, ids["location"])
    raise InputError(
        f"The data end on {end:%Y-%m-%d}, but the hub has no round on {day}. Check --as-of and --end."
    )
