"""A study's settings, and those of the three versions of Tian et al."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

import pandas as pd

from sihc.counts import DAY, Counts
from sihc.dynamics import DAYS_TO_HEAL
from sihc.summaries import SAFE_LEVEL

HELD_OUT_DAYS = 13  # After the data, for the paper's forecast error.


def after(date: str, days: int) -> str:
    """The date so many days later. Both are YYYY-MM-DD."""
    return f"{pd.Timestamp(date) + days * DAY:%Y-%m-%d}"


def day_number(date: Any, first_day: Any) -> int:
    """The paper's t for a date, where `first_day` is day 1."""
    return (pd.Timestamp(date) - pd.Timestamp(first_day)).days + 1


@dataclass(frozen=True)
class Settings:
    """All that decides a study's results. Dates are YYYY-MM-DD. "State" stands for any region."""

    name: str
    orders: Mapping[str, Any]  # By state, the day on which its order starts to act, or None.
    populations: Mapping[str, int]
    benchmark: str  # The state whose level on `benchmark_date` the others are to reach.
    benchmark_date: str
    start: str  # The first and the last day to fit.
    end: str
    horizon: str
    mondays: tuple[str, ...]  # The rows of Table 2.
    reopenings: tuple[str, ...]
    priors: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # Changes to `Priors`.
    D_H: float = DAYS_TO_HEAL
    threshold: float = SAFE_LEVEL  # For the chances, in infectious people per 100,000.
    shock: tuple[int, float | None] = (7, None)  # A reopening's days, and its R(t) if not alpha0's.
    depleted_rt: bool = False  # Whether R(t) has the factor S / N.
    authors_files: bool = True  # Whether their four states are fitted to their own files.
    # The rest are for a user's study. Only the paper has published values, and expected numbers.
    folder: Path | None = None  # For its results.
    counts: Mapping[str, Counts] = field(default_factory=dict, repr=False)
    source: str = "The New York Times' counts"
    model: Callable[..., Any] | None = None  # Takes the series, the population, d, D_H and priors.
    invented: bool = False
    level: float | None = None  # One to reach, in place of a benchmark's.
    failed: Mapping[str, str] = field(default_factory=dict)  # The states whose fit did, and why.
    marks: Mapping[str, str] = field(default_factory=dict)  # Those whose projections missed.

    @property
    def is_paper(self) -> bool:
        return self.folder is None

    @property
    def states(self) -> tuple[str, ...]:
        return tuple(state for state in self.orders if state not in self.failed)

    @property
    def others(self) -> list[str]:
        """The states that are to reach the benchmark's level."""
        return [state for state in self.orders if state != self.benchmark] or [self.benchmark]

    @property
    def posterior(self) -> str:
        """The name of its fits. The July version shares September's."""
        return "september" if self.is_paper and self.name == "july" else self.name

    @property
    def equal_days(self) -> int:
        """The days from each reopening over which the costs of different dates are compared."""
        return max(28, self.shock[0] + 14)

    @property
    def held_out(self) -> tuple[str, str]:
        """The first and the last day on which the forecast error is measured."""
        return after(self.end, 1), after(self.end, HELD_OUT_DAYS)

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        """In a notebook, each setting has a line."""
        shown = [x.name for x in fields(self) if x.repr and getattr(self, x.name)]
        printer.text("\n".join(f"{name:15}{getattr(self, name)}" for name in shown))


JUNE_MONDAYS = ("2020-06-01", "2020-06-08", "2020-06-15", "2020-06-22", "2020-06-29")
MAY_MONDAYS = ("2020-05-11", "2020-05-18", "2020-05-25")
SEPTEMBER = Settings(
    name="september",
    orders={  # The days on which the stay-at-home orders were announced.
        "New York": "2020-03-20",
        "New Jersey": "2020-03-21",
        "Connecticut": "2020-03-20",
        "California": "2020-03-19",
    },
    populations={  # Those in the authors' files.
        "New York": 19_798_228,
        "New Jersey": 8_724_560,
        "Connecticut": 3_590_886,
        "California": 40_120_000,
    },
    benchmark="California",
    benchmark_date="2020-05-08",
    start="2020-03-13",
    end="2020-05-24",
    horizon="2020-07-20",
    mondays=JUNE_MONDAYS,
    reopenings=JUNE_MONDAYS,
)
# July has September's model, priors and data. Only the dates that it reports differ.
JULY = replace(SEPTEMBER, name="july", horizon="2020-07-11", mondays=MAY_MONDAYS + JUNE_MONDAYS)
MAY = replace(
    JULY,
    name="may",
    orders={"New York": "2020-03-19", "New Jersey": "2020-03-20", "California": "2020-03-18"},
    end="2020-05-04",
    mondays=MAY_MONDAYS + JUNE_MONDAYS[:3],
    reopenings=MAY_MONDAYS + JUNE_MONDAYS[:3],
    priors={"m": (28.0, 0.0)},
    depleted_rt=True,
    authors_files=False,
)
VERSIONS = {version.name: version for version in (SEPTEMBER, JULY, MAY)}
