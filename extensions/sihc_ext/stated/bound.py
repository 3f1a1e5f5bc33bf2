"""A statement with one region's data: its days, its columns, and what `p` holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real

import numpy as np
import pandas as pd

from sihc.counts import DAY, Counts, Date, as_date
from sihc.dynamics import DAYS_TO_HEAL
from sihc.errors import InputError
from sihc_ext.series.case_series import CaseSeries
from sihc_ext.stated.arguments import Route
from sihc_ext.stated.noises import Noise
from sihc_ext.stated.numbers import Drawn
from sihc_ext.stated.observations import CASES, TOTAL, columns_of, covariate, reports_of
from sihc_ext.stated.priors import Prior
from sihc_ext.stated.statement import Compartments, ModelError, Values

MOST_DAYS = 5000


@dataclass(frozen=True)
class Structure:
    """Each list of compartments is in the model's own order."""

    routes: list[Route]
    infected: list[str]  # The stages that transmit, or lead to one that does.
    susceptible: list[str]
    infectious: list[str]  # Those that are reported as infectious and unidentified.
    people: list[str]  # Those that are of the infectious' population, unlike mosquitoes.
    remainder: str | None  # The one that holds whoever `start` does not place.

    def is_infection(self, route: Route) -> bool:
        return route[1] in self.infected and route[0] not in ("", *self.infected)

    @property
    def pool(self) -> list[str]:
        """The people who have yet to be infected."""
        return [x for x in self.people if x in self.susceptible or x == self.remainder]


@dataclass(frozen=True)
class Outline:
    """What a checked model observes, and what it leaves to chance."""

    observed: dict[str, Noise]  # By column, one day's noise.
    latent: dict[str, Noise]  # By compartment. Each day's count is an unknown.
    read: set[str]  # The names in `p` that it reads on the fitted days.
    unused: set[str]  # The parameters that it would use only if there were an intervention.


@dataclass(frozen=True, eq=False)
class BoundModel:
    """The base of `StatedModel`, which works out its `structure` and its `outline`.

    Parameters
    ----------
    series
        The cases, from the day before the first observation to the last. Zeros, if there are none.
    d
        The day of the intervention, where the series' first date is day 1.
    changed
        The two numbers of any prior that a study replaces.
    columns
        By date, the observed values and the covariates that the series does not supply.
    steps
        The Runge-Kutta steps in a day, if an earlier fit has settled them.
    """

    statement: type[Compartments]
    series: Counts
    population: int
    d: int | None = None
    D_H: float = DAYS_TO_HEAL
    changed: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    columns: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(index=pd.DatetimeIndex([])))
    steps: int | None = None

    @property
    def structure(self) -> Structure:
        raise NotImplementedError

    @property
    def outline(self) -> Outline:
        raise NotImplementedError

    # ---- The days and the data. The statement's day 1 may come before the series'. ----

    @cached_property
    def first_date(self) -> pd.Timestamp:
        return self.series.start - (self.statement.days_before - 1) * DAY

    @cached_property
    def days(self) -> int:
        if (days := (self.series.end - self.first_date).days + 1) > MOST_DAYS:
            raise InputError(
                f"The data span {days:,} days, and a stated model takes {MOST_DAYS:,}."
            )
        return days

    @property
    def series_days(self) -> int:
        return self.days - self.statement.days_before + 1

    def day(self, date: Date) -> int:
        """A date's t."""
        return (as_date(date) - self.first_date).days + 1

    @property
    def intervention_day(self) -> int | None:
        return None if self.d is None else self.d + self.statement.days_before - 1

    @cached_property
    def table(self) -> pd.DataFrame:
        """By date, every column that the model may read."""
        if CASES in self.columns or not self.series.cumulative.any():
            return self.columns
        of_series = columns_of(self.series).drop(columns=self.columns.columns, errors="ignore")
        return of_series.join(self.columns, how="outer")

    def reports(self, name: str) -> pd.DataFrame:
        """The fitted values of a column: see `reports_of`."""
        first = self.series.start + DAY if name == TOTAL else None  # The first total is the start.
        return reports_of(self.table[first:], name, self.first_date, self.series.end)

    @property
    def observes_cases(self) -> bool:
        return bool({TOTAL, CASES} & set(self.outline.observed))

    @property
    def trusted_reports(self) -> pd.DataFrame:
        if CASES in self.outline.observed:
            return self.reports(CASES).rename(columns={"value": "cases"})
        return self.series.regular_reports[: None if self.observes_cases else 0]

    @cached_property
    def unreported_days(self) -> set[int]:
        """The days whose cases the series' running total may lack."""
        if CASES not in self.outline.observed:
            return set()
        if CASES in self.columns:
            return set(range(2, self.days + 1)) - self._covered(self.reports(CASES))
        return self._covered(CaseSeries.of(self.series).reports.query("kind == 'unsure'"))

    def _covered(self, reports: pd.DataFrame) -> set[int]:
        ends = map(self.day, reports["date"])
        return {t - k for t, days in zip(ends, reports["days"], strict=True) for k in range(days)}

    def daily_values(self) -> dict[str, pd.Series]:
        """Each observed column by date, for a figure. A sum over several days is given as their mean."""
        reports = {name: self.reports(name) for name in self.outline.observed if name != TOTAL}
        if TOTAL in self.outline.observed:
            reports[CASES] = self.trusted_reports.rename(columns={"cases": "value"})
        return {name: (x["value"] / x["days"]).set_axis(x["date"]) for name, x in reports.items()}

    @property
    def last_covariate_dates(self) -> list[pd.Timestamp]:
        return [max(x.last_valid_index(), self.series.end) for x in self._covariates.values()]

    # ---- The parameters ----

    @cached_property
    def stated_priors(self) -> Values:
        """Of the parameters that are not fixed."""
        given = self.statement.all_priors()
        given |= {name: type(given[name])(*pair) for name, pair in self.changed.items()}
        if not (free := {name: x for name, x in given.items() if not isinstance(x, Real)}):
            raise ModelError("It has no prior, so there is nothing to estimate.", "priors")
        return free

    @cached_property
    def priors(self) -> Values:
        """Of the parameters that are fitted, in the order of the unknowns."""
        return {x: prior for x, prior in self.stated_priors.items() if x not in self.outline.unused}

    @property
    def labels(self) -> dict[str, list[str]]:
        """Those of each vector's values, for a summary."""
        return {name: x.labels() for name, x in self.priors.items() if not isinstance(x, Prior)}

    def known(self, values: Values, d: int | None, allow_blanks: bool = False) -> Values:
        """All that `p` holds, given the free parameters' values."""
        first = self.first_date
        known: Values = {"N": float(self.population), "D_H": self.D_H, "day": self.day}
        known |= {"has_intervention": d is not None} | ({} if d is None else {"d": d})
        known["date"] = lambda t: first + (t - 1) * DAY
        for name, column in self._covariates.items():
            known[name] = covariate(name, column, first, self.series, allow_blanks)
        known |= {name: x for name, x in self.statement.priors.items() if isinstance(x, Real)}
        return known | {
            name: self.stated_priors[name].readable(x, first) if isinstance(x, list) else x
            for name, x in values.items()
        }

    @cached_property
    def _covariates(self) -> dict[str, pd.Series]:
        if isinstance(given := self.statement.covariates, Mapping):
            dates = {name: pd.DatetimeIndex(map(as_date, x.index)) for name, x in given.items()}
            return {name: x.set_axis(dates[name]) for name, x in given.items()}
        names = self.statement.names("covariates")
        if missing := [name for name in names if name not in self.table]:
            raise ModelError(f"The data have no column {missing[0]}.", "covariates")
        return {name: self.table[name] for name in names}

    @cached_property
    def guess(self) -> Values:
        """A value near the middle of each prior. It is never exactly zero, which could hide a flow."""
        guess = {}
        for name, prior in self.stated_priors.items():
            single = prior if isinstance(prior, Prior) else prior.each
            tries = single.guesses(np.random.default_rng(0), 51)
            guess[name] = Drawn(float(np.median(tries)))
        return guess

    def guessed_values(self, days: int = 0) -> Values:
        """That guess, with its vectors built as far as day `days`."""
        values = dict(self.guess)
        for name, prior in self.stated_priors.items():
            if not isinstance(prior, Prior):
                draws = [values[name]] * prior.length(max(days, self.days))
                values[name] = prior.built([], draws, values.get(f"{name}_sd", prior.sd))
        return values
