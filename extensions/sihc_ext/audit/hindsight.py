"""The fitted model against evidence: its own daily counts, later counts, and antibodies."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sihc.counts import Counts
from sihc.posterior import FittedModel
from sihc.projection import Paths
from sihc.summaries import interval


def daily_check(fit: FittedModel) -> pd.DataFrame:
    """Replicate each day's count from the day before, and compare with what was reported.

    Each half of the period has one row. `noise_ratio` is the sd of the real residuals over that of
    the replicated ones, and `negative` is the share of replicated counts below zero.
    """
    paths, reported = fit.paths(), np.diff(fit.model.series.cumulative)
    rows = []
    halves = np.array_split(np.arange(len(reported)), 2)
    for half, days in zip(("first half", "second half"), halves, strict=True):
        copies, means = paths.new_cases[:, days + 1], paths.expected_cases[:, days + 1]
        bounds, seen = interval(copies), reported[days]
        rows.append(
            {
                "period": half,
                "coverage_95": np.mean((bounds["lower"] <= seen) & (seen <= bounds["upper"])),
                "noise_ratio": np.std(seen - means) / np.std(copies - means),
                "negative": np.mean(copies < 0),
            }
        )
    return pd.DataFrame(rows)


def projection_check(paths: Mapping[str, Paths], later: Mapping[str, Counts]) -> pd.DataFrame:
    """Projected cumulative cases on the last date of `later`, beside the reported count."""
    table = pd.DataFrame(
        {"state": state, "date": series.end, "reported": series.cumulative[-1]}
        | interval(paths[state].on(series.end, "confirmed"))
        for state, series in later.items()
    )
    return table.assign(
        error_percent=100 * (table["median"] / table["reported"] - 1),
        covered=table["reported"].between(table["lower"], table["upper"]),
    )


def serosurvey_check(paths: Paths, surveys: pd.DataFrame) -> pd.DataFrame:
    """The model's percent ever infected on each survey's date, beside the survey's."""
    modelled = pd.DataFrame(interval(paths.on(day, "infected_percent")) for day in surveys["date"])
    measured = surveys.rename(columns=lambda name: name if name == "date" else f"survey_{name}")
    return pd.concat([measured, modelled], axis=1)
