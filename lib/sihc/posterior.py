"""A fitted model, with its diagnostics, summaries and projections."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from sihc.attempts import Attempt, last_of_each
from sihc.chains import Draws
from sihc.counts import DAY, Date, as_date
from sihc.diagnostics import Convergence
from sihc.errors import InputError
from sihc.model import Model
from sihc.projection import Paths, Reopening
from sihc.summaries import parameter_table, recent_misfit, trajectories

LONGEST_FORECAST_DAYS = 730
CHECKED_DAYS = 8  # Of each latent series, evenly spaced, for convergence.


def check_horizon(
    end: pd.Timestamp,
    until: Date | None,
    reopen: Date | Reopening | None,
    rise: float | None = None,
) -> tuple[pd.Timestamp, Reopening | None]:
    """The forecast's last day and its reopening, for data that stop on `end`.

    `rise` is what the model takes a bare date to mean.
    """
    last = end if until is None else as_date(until, "forecast date")
    if not end <= last <= end + LONGEST_FORECAST_DAYS * DAY:
        raise InputError(
            f"The forecast date {last:%Y-%m-%d} must be on or after the last day of data, "
            f"{end:%Y-%m-%d}, and at most {LONGEST_FORECAST_DAYS} days later."
        )
    reopening = reopen if isinstance(reopen, Reopening | None) else Reopening(reopen, rise=rise)
    if reopening and not end <= reopening.date < last:
        raise InputError(
            f"The reopening date {reopening.date:%Y-%m-%d} must lie between the last day of "
            f"data, {end:%Y-%m-%d}, and the end of the forecast, {last:%Y-%m-%d}."
        )
    return last, reopening


@dataclass(frozen=True, eq=False, repr=False)
class FittedModel:
    """Posterior draws, with the model and the data that gave them.

    Parameters
    ----------
    model
        The model, which holds the counts and the population.
    posterior, stats
        The draws and the sampler's statistics, by name. Each is indexed [chain, draw, ...].
    seed
        That of the sampler. The projections use it too.
    sampler, code_hash
        The sampler's name, and a digest of the source code that made the draws.
    attempts
        Every run that was made, if unconverged ones were repeated.
    """

    model: Model
    posterior: Draws
    stats: Draws
    seed: int
    sampler: str
    code_hash: str
    attempts: tuple[Attempt, ...] = field(default=(), kw_only=True)

    def __repr__(self) -> str:
        return f"The {self.model.name} model, fitted to {self.model.series!r}\n{self.convergence}"

    @property
    def draws(self) -> Draws:
        """The posterior with its chains pooled, [draw, ...]."""
        return {name: x.reshape(-1, *x.shape[2:]) for name, x in self.posterior.items()}

    @cached_property
    def convergence(self) -> Convergence:
        """The worst diagnostics over every parameter, and over some days of each latent series."""
        if len(runs := last_of_each(self.attempts)) > 1:  # Pooling them would hide their faults.
            return Convergence.worst([attempt.convergence for attempt in runs])
        scalars = [x for x in self.posterior.values() if x.ndim == 2]
        latent = [
            x[..., k]
            for x in self.posterior.values()
            if x.ndim == 3
            for k in np.unique(np.linspace(0, x.shape[2] - 1, CHECKED_DAYS, dtype=int))
        ]
        return Convergence.of(scalars + latent, self.stats)

    @cached_property
    def misfit(self) -> str | None:
        """Why the model does not fit the recent counts, or None when it does."""
        if own_check := getattr(self.model, "misfit", None):  # It may observe more than cases.
            return own_check(self.draws, self.seed)
        shares = self.draws.get("completeness")
        return recent_misfit(self._shared_paths(None), self.model.trusted_reports, shares)

    def summary(self) -> pd.DataFrame:
        """A row for each free parameter: its median, lower and upper (the central 95%), ess and r_hat."""
        return self._parameter_table.copy()

    @cached_property
    def _parameter_table(self) -> pd.DataFrame:
        return parameter_table(self.posterior)

    def _horizon(
        self, until: Date | None, reopen: Date | Reopening | None = None
    ) -> tuple[pd.Timestamp, Reopening | None]:
        return check_horizon(self.model.series.end, until, reopen, self.model.reopening_rise)

    def _shared_paths(self, until: Date | None, reopen: Date | Reopening | None = None) -> Paths:
        """As `paths`, for reading only, so that a subclass may keep them between questions."""
        last, reopening = self._horizon(until, reopen)
        days = (last - self.model.series.start).days + 1
        return self.model.simulator(self.draws, days, self.seed)(reopening)

    def paths(self, until: Date | None = None, reopen: Date | Reopening | None = None) -> Paths:
        """The epidemic, simulated once for each draw: each compartment and flow as [draw, day].

        `until` and `reopen` are as for `forecast`. Every scenario has the same random numbers.
        """
        return self._shared_paths(until, reopen)

    def forecast(
        self, until: Date | None = None, reopen: Date | Reopening | None = None
    ) -> pd.DataFrame:
        """Each quantity on each day, in columns date, quantity, median, lower and upper.

        It runs from the first date of the data to `until`, which by default is their last. `reopen`
        is the date of a reopening, or a `Reopening`.
        """
        return trajectories(self._shared_paths(until, reopen))

    def amended(self, **changes: Any) -> Self:
        """A copy that keeps the checks already made. Change only fields that they do not depend on."""
        other = replace(self, **changes)
        vars(other).update({k: v for k, v in vars(self).items() if k not in changes})
        return other
