"""A study's settings, and those of the three versions of Tian et al.

The paper (doi:10.1101/2020.05.16.20103747) is one study, and `study_file.py` reads any other.
"""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from sihc.data.series import DAY
from sihc.models.dynamics import DAYS_TO_HEAL

HELD_OUT_DAYS = 13  # After the data, for the paper's forecast error.


def after(date: str, days: int) -> str:
    """The date so many days later. Both are YYYY-MM-DD."""
    return f"{pd.Timestamp(date) + days * DAY:%Y-%m-%d}"


def day_number(date: Any, first_day: Any) -> int:
    """The paper's t for a date, where `first_day` is day 1."""
    return (pd.Timestamp(date) - pd.Timestamp(first_day)).days + 1


@dataclass(frozen=True)
class Version:
    """All that decides a study's results. Dates are YYYY-MM-DD. "State" stands for any region."""

    name: str
    d: dict[str, int]  # For each state, the number of the day on which its order starts to act.
    benchmark: str  # The state whose level on `benchmark_date` the others are to reach.
    benchmark_date: str
    start: str  # The first and the last day of data.
    end: str
    horizon: str
    mondays: tuple[str, ...]  # The rows of its table of I.
    reopenings: tuple[str, ...]
    reopened_states: tuple[str, ...]
    posterior: str  # The version whose posterior it shares.
    D_H: float = DAYS_TO_HEAL
    priors: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # See `Priors`.
    populations: Mapping[str, int] = field(default_factory=dict)  # If not the authors'.
    cases: tuple[tuple[str, Any], ...] = ()  # The arguments of `read_cases`, for a user's counts.
    model: Any = None  # A subclass of `Compartments`, in place of the paper's model.
    file: Path | None = None  # That of a user's study.
    invented: bool = False
    is_paper: bool = False  # Only the paper has published values, and expected numbers.
    fixed_m: float | None = None
    depleted_rt: bool = False
    authors_files: bool = True  # Otherwise the Times' series stands in, even for their states.

    @property
    def states(self) -> tuple[str, ...]:
        return tuple(self.d)

    @property
    def held_out(self) -> tuple[str, str]:
        """The first and the last day on which the forecast error is measured."""
        return after(self.end, 1), after(self.end, HELD_OUT_DAYS)


def _of_the_paper(name: str) -> Version:
    keys = tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text(encoding="utf-8"))
    states, reopenings = keys["regions"], tuple(map(str, keys["reopenings"]))
    return Version(
        name=name,
        d={x: day_number(keys["region"][x]["intervention"], keys["start"]) for x in states},
        benchmark=keys["benchmark"]["region"],
        benchmark_date=str(keys["benchmark"]["date"]),
        start=str(keys["start"]),
        end=str(keys["end"]),
        horizon=str(keys["horizon"]),
        mondays=reopenings,
        reopenings=reopenings,
        reopened_states=tuple(states[:3]),  # September leaves out its fourth, the benchmark.
        posterior=name,
        is_paper=True,
    )


SEPTEMBER = _of_the_paper("september")
MAY = replace(_of_the_paper("may"), fixed_m=28.0, depleted_rt=True, authors_files=False)
# July has September's model, priors and data. Only the dates that it reports differ.
JULY = replace(
    SEPTEMBER, name="july", horizon=MAY.horizon, mondays=MAY.mondays[:3] + SEPTEMBER.mondays
)
VERSIONS = {version.name: version for version in (SEPTEMBER, JULY, MAY)}
HOLDOUT = SEPTEMBER.held_out
