"""A stated model, bound to one region's data. Its density and its projection both follow."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from sihc.chains import Draws, Target
from sihc.compiling import Array
from sihc.counts import DAY, Counts, as_date
from sihc.dynamics import DAYS_TO_HEAL
from sihc.errors import InputError
from sihc_ext.stated.arguments import spelt
from sihc_ext.stated.checking import Outline, check
from sihc_ext.stated.density import Density
from sihc_ext.stated.epidemic import TOTAL, Epidemic
from sihc_ext.stated.numbers import Drawn
from sihc_ext.stated.observations import CASES, DEATHS, columns_of, covariate, days_of, reports_of
from sihc_ext.stated.priors import Prior
from sihc_ext.stated.projection import Projection, derived
from sihc_ext.stated.search import prepared
from sihc_ext.stated.statement import Compartments, ModelError, Values, explaining
from sihc_ext.stated.structure import Structure, find_structure
from sihc_paper.storage import Pointwise

MOST_DAYS = 5000


@dataclass(frozen=True, eq=False)
class StatedModel:
    """It follows `Model`. `binding.bind` makes one from a user's data.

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

    name: ClassVar[str] = "stated"
    reopening_rise: ClassVar[None] = None
    nearly_normal: ClassVar[bool] = True  # So NUTS may take split steps, and halve them at a bend.

    statement: type[Compartments]
    series: Counts
    population: int
    d: int | None = None
    D_H: float = DAYS_TO_HEAL
    changed: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    columns: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(index=pd.DatetimeIndex([])))
    steps: int | None = None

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
    def intervention_day(self) -> int | None:
        return None if self.d is None else self.d + self.statement.days_before - 1

    @cached_property
    def table(self) -> pd.DataFrame:
        """By date, every column that the model may read."""
        if CASES in self.columns or not self.series.cumulative.any():
            return self.columns
        of_series = columns_of(self.series)
        return of_series.drop(columns=self.columns.columns, errors="ignore").join(
            self.columns, how="outer"
        )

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
        return {
            x: prior.labels() for x, prior in self.priors.items() if not isinstance(prior, Prior)
        }

    def known(self, values: Values, d: int | None, allow_blanks: bool = False) -> Values:
        """All that `p` holds, given the free parameters' values."""
        first = self.first_date
        known: Values = {"N": float(self.population), "D_H": self.D_H} | (
            {} if d is None else {"d": d}
        )
        known["has_intervention"] = d is not None
        known["day"] = lambda date: (as_date(date) - first).days + 1
        known["date"] = lambda t: first + (t - 1) * DAY
        for name, column in self._covariates.items():
            known[name] = covariate(name, column, self, allow_blanks)
        known |= {name: x for name, x in self.statement.priors.items() if isinstance(x, Real)}
        return known | {
            name: self.stated_priors[name].readable(x, first) if isinstance(x, list) else x
            for name, x in values.items()
        }

    @cached_property
    def _covariates(self) -> dict[str, pd.Series]:
        if isinstance(given := self.statement.covariates, Mapping):
            return {
                name: x.set_axis(pd.DatetimeIndex(map(as_date, x.index)))
                for name, x in given.items()
            }
        names = self.statement.names("covariates")
        if missing := [name for name in names if name not in self.table]:
            raise ModelError(f"The data have no column {missing[0]}.", "covariates")
        return {name: self.table[name] for name in names}

    def epidemic(
        self, draws: Draws, steps: int, days: int = 0, seed: int = 0, d: int | None = None
    ) -> Epidemic:
        """The model at these draws. Its vectors go on from their priors, as far as day `days`."""
        values: Values = {}
        for k, (name, prior) in enumerate(self.stated_priors.items()):
            if name in draws and isinstance(prior, Prior):
                values[name] = Drawn(draws[name])
            elif name in draws:
                earlier, runs = [*map(Drawn, np.ascontiguousarray(draws[name].T))], len(draws[name])
                later = range(len(earlier), prior.length(max(days, self.days)))
                new = [prior.each.draw(np.random.default_rng([seed, 0, k, n]), runs) for n in later]
                values[name] = prior.built(
                    earlier, [*map(Drawn, new)], values.get(f"{name}_sd", prior.sd)
                )
        return Epidemic(self, values, d or self.intervention_day, steps)

    @cached_property
    def guess(self) -> Values:
        """A value near the middle of each prior. It is never exactly zero, which could hide a flow."""
        singles = {x: getattr(prior, "each", prior) for x, prior in self.stated_priors.items()}
        return {
            x: Drawn(float(np.median(singles[x].guesses(np.random.default_rng(0), 51))))
            for x in singles
        }

    def guessed_values(self, days: int = 0) -> Values:
        """That guess, with its vectors built as far as day `days`."""
        values = dict(self.guess)
        for name, prior in self.stated_priors.items():
            if not isinstance(prior, Prior):
                draws = [values[name]] * prior.length(max(days, self.days))
                values[name] = prior.built([], draws, values.get(f"{name}_sd", prior.sd))
        return values

    def at_guess(self, d: int | None, days: int = 0) -> Epidemic:
        return Epidemic(self, self.guessed_values(days), d)

    # ---- What follows from the statement ----

    @cached_property
    def structure(self) -> Structure:
        with explaining(self.statement):
            return find_structure(self.at_guess(self.intervention_day), self.days)

    @cached_property
    def outline(self) -> Outline:
        with explaining(self.statement):
            return check(self)

    @cached_property
    def _prepared(self) -> tuple[Density, Target]:
        with explaining(self.statement):
            return prepared(self)

    @property
    def steps_per_day(self) -> int:
        return self.steps or self._prepared[0].steps

    def target(self) -> Target:
        return self._prepared[1]

    def unpack(self, x: Array) -> Draws:
        with explaining(self.statement):
            draws = self._prepared[0].unpack(x)
            return draws | {
                name: x for name, x in derived(self, draws).items() if name not in draws
            }

    def simulator(self, draws: Draws, days: int, seed: int) -> Projection:
        return Projection(self, draws, days, seed, self.steps_per_day)

    def pointwise(self, draws: Draws, seed: int) -> dict[str, Pointwise]:
        """By column, each observation's log likelihood and a replicate of it, [draw, report]."""
        days = (self.series.end - self.series.start).days + 1
        return self.simulator(draws, days, seed).pointwise()

    def description(self) -> str:
        """The model in words, for a report: its own docstring, and what its statement shows."""
        structure, outline = self.structure, self.outline
        infections = ", ".join(spelt(x) for x in structure.routes if structure.is_infection(x))
        observed, latent = (
            ", ".join(f"{name} ({type(noise).__name__})" for name, noise in group.items())
            for group in (outline.observed, outline.latent)
        )
        return " ".join(
            [
                f"The model is {self.statement.__name__}.",
                *(self.statement.__doc__ or "").split(),
                f"Its flows are {', '.join(map(spelt, structure.routes))}, and infection is {infections}.",
                f"The infectious are {' + '.join(structure.infectious)}.",
                f"It observes {observed}" + f", and has latent {latent}" * bool(latent) + ".",
                f"The priors are: {'; '.join(f'{x} {prior}' for x, prior in self.assumed().items())}.",
            ]
        )

    def assumed(self) -> Values:
        """Each parameter that the model reads, with its prior or its fixed value."""
        fixed = {"D_H": self.D_H} | {
            x: v for x, v in self.statement.priors.items() if isinstance(v, Real)
        }
        return self.priors | {
            x: v for x, v in fixed.items() if x in self.outline.read - set(self.priors)
        }

    def settings(self) -> dict[str, Any]:
        """With the statement, `restored` rebuilds the model from these."""
        deaths = self.table.filter([DEATHS, days_of(DEATHS)] * (DEATHS in self.outline.observed))
        columns = self.columns.combine_first(
            deaths.dropna(how="all")
        )  # A saved series has no deaths.
        columns = columns.set_axis(columns.index.strftime("%Y-%m-%d"))
        return {
            "d": self.d,
            "D_H": self.D_H,
            "changed": {name: list(pair) for name, pair in self.changed.items()},
            "description": self.description(),
            "parameters": list(self.priors),
            "labels": self.labels,
            "file": self.statement.source_hash,
            "steps": self.steps_per_day,
            "columns": json.loads(columns.to_json(double_precision=15)),
        }

    def restored(self, saved: Mapping[str, Any]) -> Self:
        """This model, with the `settings` of a saved fit. Format 3 has no steps or columns."""
        columns = pd.DataFrame(saved.get("columns"), dtype=float)
        columns = columns.set_axis(pd.DatetimeIndex(columns.index)).sort_index()
        given = {name: saved[name] for name in ("d", "D_H", "changed")}
        return replace(self, **given, columns=columns, steps=saved.get("steps", 1))
