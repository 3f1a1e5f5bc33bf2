"""Data that a model could have produced, beside the real ones: before it is fitted, or after."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sihc.chains import Draws
from sihc.compiling import Array
from sihc.counts import Date
from sihc.errors import InputError
from sihc.summaries import interval
from sihc_ext.stated.binding import Data, bind
from sihc_ext.stated.epidemic import at_draws
from sihc_ext.stated.files import ModelSource
from sihc_ext.stated.model import StatedModel
from sihc_ext.stated.numbers import plain
from sihc_ext.stated.observations import CASES, TOTAL, days_of
from sihc_ext.stated.priors import Prior
from sihc_ext.stated.projection import Projection
from sihc_ext.stated.search import steps_needed
from sihc_ext.stated.statement import explaining

SPARE = 4  # Draws from the priors for each one wanted, since some put more people than there are.


@dataclass(frozen=True, repr=False)
class Predictive:
    """By column, the `observed` values by date, and the model's `draws` of them, [draw, date]."""

    kind: str  # "prior" or "posterior"
    observed: Mapping[str, pd.Series]
    draws: Mapping[str, Array]

    def __repr__(self) -> str:
        return f"The {self.kind} predictive check\n{self.summary().round(2).to_string(index=False)}"

    def bands(self) -> pd.DataFrame:
        """Columns quantity, date, observed, median, lower and upper."""
        tables = []
        for name, seen in self.observed.items():
            columns = {"quantity": name, "date": seen.index, "observed": seen.to_numpy()}
            tables.append(pd.DataFrame(columns | interval(self.draws[name])))
        return pd.concat(tables, ignore_index=True)

    def summary(self) -> pd.DataFrame:
        """For each column, the share of its values in their 95% intervals, and of draws under zero."""
        bands = self.bands().eval("inside = lower <= observed <= upper")
        inside = bands.groupby("quantity", sort=False)["inside"]
        table = inside.agg(values="size", coverage_95="mean")
        return table.assign(negative=[np.mean(x < 0) for x in self.draws.values()]).reset_index()

    def plot(self) -> Any:
        """A matplotlib figure, with a panel for each column."""
        from sihc_ext.stated import plots  # matplotlib is slow to import.

        return plots.predictive(self.bands(), self.kind)


def _from_priors(model: StatedModel, runs: int, seed: int, values: Mapping[str, Any]) -> Draws:
    if unknown := set(values) - set(model.priors):
        raise InputError(f"There is no parameter {', '.join(unknown)} to give a value to.")
    rng, count, draws = np.random.default_rng(seed), SPARE * runs + 20, Draws()
    for name, prior in model.priors.items():
        if isinstance(prior, Prior) and name in values:
            draws[name] = np.full(count, float(values[name]))
        elif isinstance(prior, Prior):
            draws[name] = prior.draw(rng, count)
        else:
            each = [prior.each.draw(rng, count) for _ in range(prior.length(model.days))]
            draws[name] = np.column_stack(prior.built([], each, draws.get(f"{name}_sd", prior.sd)))
            draws[name][:] = values.get(name, draws[name])
    first = at_draws(model, draws, 1).first_day().values()
    possible = np.flatnonzero(np.all([plain(x) + np.zeros(count) >= 0 for x in first], axis=0))
    if len(possible) < runs:
        raise InputError("Most draws from its priors start with more people than the population.")
    return {name: x[possible[:runs]] for name, x in draws.items()}


def simulations(
    model: StatedModel, runs: int, seed: int, values: Mapping[str, Any]
) -> tuple[Draws, dict[str, Array]]:
    """Parameters from the priors, but for `values`, and the reports that each gives, [draw, report]."""
    with explaining(model.statement):
        draws = _from_priors(model, runs, seed, values)
        steps = steps_needed(model, draws, 1)
        projection = Projection(model, draws, model.series_days, seed, steps, is_fitted=False)
        replicates = projection.replicates(projection.run({}))
    return draws, {name: drawn for name, (_, _, drawn) in replicates.items()}


def as_table(model: StatedModel, simulated: Mapping[str, Array], run: int) -> pd.DataFrame:
    """The model's data by date, with one simulation's reports in place of the real ones."""
    wanted = [*simulated, *map(days_of, simulated), *model.columns]
    table = model.table.filter(dict.fromkeys(wanted)).copy()
    for name, values in simulated.items():
        table.loc[model.reports(name)["date"], name] = values[run]
    return table.dropna(how="all")


def simulate(
    data: Data,
    population: int,
    model: ModelSource,
    values: Mapping[str, Any] | None = None,
    *,
    intervention: Date | None = None,
    seed: int = 1,
) -> pd.DataFrame:
    """One epidemic, as a table that `sihc.fit` takes. It has the dates, gaps and covariates of `data`,
    whose values may all be zeros.

    `values` gives parameters by name. The others are drawn from their priors.
    """
    bound = bind(data, population, model, intervention)
    table = as_table(bound, simulations(bound, 1, seed, values or {})[1], 0)
    return table.rename_axis("date").reset_index()


def prior_predictive(
    data: Data,
    population: int,
    model: ModelSource,
    *,
    intervention: Date | None = None,
    runs: int = 500,
    seed: int = 1,
) -> Predictive:
    """What a model expects before it is fitted. The arguments are those of `sihc.fit`.

    The result has `summary`, `plot`, `bands` and `draws`. Every prior must be proper.
    """
    bound = bind(data, population, model, intervention)
    draws = simulations(bound, runs, seed, {})[1]
    observed = {name: bound.reports(name).set_index("date")["value"] for name in draws}
    if TOTAL in draws:  # As the day's new cases, like the posterior's.
        first = bound.series.cumulative[0]
        draws[CASES] = np.diff(draws.pop(TOTAL), prepend=first)
        observed[CASES] = (totals := observed.pop(TOTAL)) - totals.shift(fill_value=first)
    return Predictive("prior", observed, draws)
