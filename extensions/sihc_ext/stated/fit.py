"""The fit of a stated model, as `sihc.fit` and `sihc.load` give it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from sihc.chains import Run
from sihc.counts import Date
from sihc.errors import InputError
from sihc.fitting import estimate_carefully
from sihc.projection import Reopening
from sihc.summaries import QUANTITIES, interval, parameter_table, recent_misfit
from sihc_ext.common.fit import Fit
from sihc_ext.region.options import FitOptions
from sihc_ext.stated.binding import Data, bind
from sihc_ext.stated.files import ModelSource
from sihc_ext.stated.model import StatedModel
from sihc_ext.stated.predictive import Predictive

RUN = Run(
    warmup=150, draws=1000
)  # The pilots have found the shape, so warm-up tunes only the step.
OPTIONS = ("intervention", "seed", "draws", "target_acceptance")
WITHOUT_CASES = (
    "infectious",
    "infectious_per_100k",
    "new_infections",
    "infected_percent",
    "alpha",
    "rt",
)
LEAST_COVERAGE, FEWEST_JUDGED = 0.75, 10  # Of a column's values, by their 95% intervals.


@dataclass(frozen=True, eq=False, repr=False)
class StatedFit(Fit):
    """A `Fit` whose forecast also has each compartment and each observed column.

    Examples
    --------
    >>> import sihc
    >>> from sihc_ext.region.example import FILE, POPULATION
    >>> fit = sihc.fit(sihc.read_cases(FILE), POPULATION, model="drifting.py", draws=400)
    >>> list(fit.summary()["parameter"])
    ['alpha0', 'D_C', 'I_1', 'drift_sd', 'size', 'D_I']
    """

    model: StatedModel

    def __repr__(self) -> str:
        series, status = self.model.series, "\n".join(self.warnings) or self.convergence
        return f"Fit(stated model, {series.start:%Y-%m-%d} to {series.end:%Y-%m-%d})\n{status}"

    @cached_property
    def _parameter_table(self) -> pd.DataFrame:
        elements = {
            f"{name}[{label}]": self.posterior[name][..., k]
            for name, labels in self.model.labels.items()
            for k, label in enumerate(labels)
        }
        return parameter_table(self.posterior | elements)

    @cached_property
    def misfit(self) -> str | None:
        for row in self.posterior_predictive().summary().itertuples():
            if row.values >= FEWEST_JUDGED and row.coverage_95 < LEAST_COVERAGE:
                return (
                    f"The model does not fit {row.quantity}: its 95% intervals hold only "
                    f"{row.coverage_95:.0%} of the values. Do not use its estimates or its forecasts."
                )
        if not self.model.observes_cases:
            return None
        return recent_misfit(self._shared_paths(None), self.model.trusted_reports)

    def posterior_predictive(self) -> Predictive:
        """Data that the fitted model could have produced. It has `summary`, `plot`, `bands` and `draws`."""
        days = (self.model.series.end - self.model.series.start).days + 1
        columns = self._projector.simulator(days).pointwise()  # type: ignore[attr-defined]
        observed = {name: pd.Series(x.observed, x.dates) for name, x in columns.items()}
        return Predictive("posterior", observed, {name: x.predicted for name, x in columns.items()})

    def forecast(
        self, until: Date | None = None, reopen: Date | Reopening | None = None
    ) -> pd.DataFrame:
        paths: Any = self._shared_paths(until, reopen)
        names = QUANTITIES if self.model.observes_cases else WITHOUT_CASES
        draws = {name: getattr(paths, name) for name in names} | paths.more
        tables = [
            pd.DataFrame({"date": paths.dates, "quantity": x} | interval(draws[x])) for x in draws
        ]
        return pd.concat(tables).dropna().reset_index(drop=True)

    def reopening_cost(self, dates: Any, until: Date, within: int | None = None) -> pd.DataFrame:
        if not self.model.observes_cases:
            raise InputError(
                "This model observes no cases. So it has no cost in cases. `forecast` takes `reopen`."
            )
        return super().reopening_cost(dates, until, within)

    def plot(self, until: Date | None = None, reopen: Date | Reopening | None = None) -> Any:
        """A matplotlib figure of `forecast`: each observed column over its data, the infectious and R(t)."""
        from sihc_ext.stated import plots  # matplotlib is slow to import.

        curves = self.forecast(until, reopen)
        return plots.overview(curves, self.model.daily_values(), self.model.series.end)


def fit_stated(
    data: Data, population: int, model: ModelSource, progress: bool, **options: Any
) -> StatedFit:
    """See `sihc.fit`."""
    if others := [
        name for name, value in options.items() if name not in OPTIONS and value is not None
    ]:
        raise InputError(
            f"A stated model takes no {others[0]}. Its options are {', '.join(OPTIONS)}."
        )
    given = FitOptions(**options)
    run = replace(RUN, draws=given.draws, seed=given.seed, progress=progress)
    bound = bind(data, population, model, given.intervention)
    return StatedFit.of(estimate_carefully(bound, run, given.target_acceptance))
