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
from sihc.summaries import QUANTITIES, parameter_table, trajectories
from sihc_ext.common.fit import Fit
from sihc_ext.region.options import FitOptions
from sihc_ext.stated.model import StatedModel
from sihc_ext.stated.predictive import Predictive

# The pilots have found the shape, so warm-up tunes only the step.
RUN = Run(warmup=150, draws=1000)
OPTIONS = ("intervention", "seed", "draws", "target_acceptance")
NO_COST = "This model observes no cases. So a reopening has no cost in cases."
WITHOUT_CASES = "infectious infectious_per_100k new_infections infected_percent alpha rt"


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

    def posterior_predictive(self) -> Predictive:
        """Data that the fitted model could have produced. It has `summary`, `plot`, `bands` and `draws`."""
        projection: Any = self._projector.simulator(self.model.series_days)
        columns = projection.pointwise()
        observed = {name: pd.Series(x.observed, x.dates) for name, x in columns.items()}
        return Predictive("posterior", observed, {name: x.predicted for name, x in columns.items()})

    def forecast(
        self, until: Date | None = None, reopen: Date | Reopening | None = None
    ) -> pd.DataFrame:
        paths: Any = self._shared_paths(until, reopen)
        usual = QUANTITIES if self.model.observes_cases else WITHOUT_CASES.split()
        return trajectories(paths, dict.fromkeys([*usual, *paths.more]))

    def reopening_cost(self, dates: Any, until: Date, within: int | None = None) -> pd.DataFrame:
        if not self.model.observes_cases:
            raise InputError(NO_COST, "`forecast` takes `reopen`.")
        return super().reopening_cost(dates, until, within)

    def plot(self, until: Date | None = None, reopen: Date | Reopening | None = None) -> Any:
        """A matplotlib figure of `forecast`: each observed column over its data, the infectious and R(t)."""
        from sihc_ext.stated import plots  # matplotlib is slow to import.

        curves = self.forecast(until, reopen)
        return plots.overview(curves, self.model.daily_values(), self.model.series.end)


def checked_options(options: dict[str, Any]) -> FitOptions:
    """Those of `sihc.fit`, if a stated model takes them."""
    if others := [name for name, x in options.items() if name not in OPTIONS and x is not None]:
        raise InputError(
            f"A stated model takes no {others[0]}. Its options are {', '.join(OPTIONS)}."
        )
    return FitOptions(**options)


def fit_stated(model: StatedModel, options: FitOptions, progress: bool = True) -> StatedFit:
    """As `sihc.fit`, for a model from `bind`, and without its warnings."""
    run = replace(RUN, draws=options.draws, seed=options.seed, progress=progress)
    return StatedFit.of(estimate_carefully(model, run, options.target_acceptance))
