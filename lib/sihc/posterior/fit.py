"""A fitted model, and the questions that it answers."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from sihc.data.series import Date
from sihc.models.base import PER, Draws, Model, Paths, Reopening, Simulator
from sihc.posterior import storage
from sihc.posterior.horizon import check_horizon
from sihc.posterior.misfit import recent_misfit
from sihc.posterior.summaries import LEVELS, interval, parameter_table, trajectories
from sihc.sampling.diagnostics import Convergence

RARE_DIVERGENCES = 0.005


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """Posterior draws, indexed [chain, draw, ...], with the model and data that gave them."""

    model: Model
    posterior: Draws
    stats: Draws
    seed: int
    sampler: str
    code_hash: str  # Of the sources that made the draws.

    def __repr__(self) -> str:
        status = "\n".join(self.warnings) or self.convergence
        return f"Fit({self.model.name} model, {self.model.series!r})\n{status}"

    @property
    def draws(self) -> Draws:
        """The posterior with its chains pooled, [draw, ...]."""
        return {name: x.reshape(-1, *x.shape[2:]) for name, x in self.posterior.items()}

    def summary(self) -> pd.DataFrame:
        """Columns parameter, median, lower, upper, ess and r_hat. Fixed values are left out."""
        return self._summary.copy()

    @cached_property
    def _summary(self) -> pd.DataFrame:
        return parameter_table(self.posterior)

    @cached_property
    def convergence(self) -> Convergence:
        """Over every parameter, and up to eight evenly spaced days of each latent series."""
        scalars = [x for x in self.posterior.values() if x.ndim == 2]
        latent = [
            x[..., k]
            for x in self.posterior.values()
            if x.ndim == 3
            for k in np.unique(np.linspace(0, x.shape[2] - 1, 8, dtype=int))
        ]
        return Convergence.of(scalars + latent, int(np.sum(self.stats.get("diverging", 0))))

    @cached_property
    def misfit(self) -> str | None:
        """Why the model does not fit the recent counts, or None when it does."""
        return recent_misfit(self.paths(), self.model.series)

    @property
    def warnings(self) -> list[str]:
        """Every reason to distrust this fit."""
        unconverged = None if self.convergence.ok else str(self.convergence)
        return [text for text in (self.misfit, unconverged) if text]

    @property
    def gives_dates(self) -> bool:
        """Whether a safe date may be stated. A handful of divergences warns, but does not forbid it."""
        rare = np.mean(self.stats.get("diverging", 0)) < RARE_DIVERGENCES
        return bool(self.misfit is None and self.convergence.mixed and rare)

    def paths(self, until: Date | None = None, reopen: Date | Reopening | None = None) -> Paths:
        """Every draw's history, from the first date of the data to `until`."""
        last, reopening = check_horizon(self.model.series.end, until, reopen)
        days = (last - self.model.series.start).days + 1
        return _simulator(self, days)(reopening)

    def forecast(
        self, until: Date | None = None, reopen: Date | Reopening | None = None
    ) -> pd.DataFrame:
        """Columns date, quantity, median, lower and upper, from the first date to `until`."""
        return trajectories(self.paths(until, reopen))

    def reopening_cost(self, dates: Iterable[Date | Reopening], until: Date) -> pd.DataFrame:
        """Confirmed cases by `until`, in excess of not reopening, for each reopening date.

        The columns are those of `forecast`. The quantities are excess_cases, excess_per_100k and
        excess_percent.
        """
        closed = self.paths(until).confirmed[:, -1]
        rows = []
        for date in dates:
            excess = self.paths(until, date).confirmed[:, -1] - closed
            for quantity, draws in (
                ("excess_cases", excess),
                ("excess_per_100k", excess * PER / self.model.population),
                ("excess_percent", 100 * excess / np.maximum(closed, 1)),
            ):
                rows.append(
                    {"date": Reopening.of(date).date, "quantity": quantity} | interval(draws)
                )
        return pd.DataFrame(rows, columns=["date", "quantity", *LEVELS])

    def save(self, path: str | PathLike[str]) -> None:
        """Write a netCDF file that `load` and ArviZ open."""
        about = {"seed": self.seed, "sampler": self.sampler, "code_hash": self.code_hash}
        storage.write(Path(path), self.model, self.posterior, self.stats, about)

    @classmethod
    def read(cls, path: Path, models: storage.Builders) -> "Fit":
        """Open a saved fit of one of `models`."""
        model, posterior, stats, about = storage.read(path, models)
        return cls(
            model, posterior, stats, int(about["seed"]), about["sampler"], about["code_hash"]
        )


@lru_cache(maxsize=1)  # Scenarios come in a row, and drawing their shared luck is half the work.
def _simulator(fit: Fit, days: int) -> Simulator:
    return fit.model.simulator(fit.draws, days, fit.seed)
