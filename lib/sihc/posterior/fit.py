"""A fitted model, and the questions that its posterior answers."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, Self
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from sihc.data.concerns import Concern, Cost, allow_level, texts, warnings_of
from sihc.data.series import DAY, Date
from sihc.errors import InputError
from sihc.models.base import PER, Draws, Model, Paths, Reopening
from sihc.posterior import storage
from sihc.posterior.attempts import Attempt, from_json, last_of_each, to_json
from sihc.posterior.decisions import PAPER_SCALE, SAFE_LEVEL, mondays, probability_under
from sihc.posterior.horizon import LONGEST_FORECAST_DAYS, check_horizon, one_or_many
from sihc.posterior.misfit import recent_misfit
from sihc.posterior.projector import Projector, each_array
from sihc.posterior.summaries import LEVELS, interval, parameter_table, trajectories
from sihc.sampling.diagnostics import Convergence

RARE_DIVERGENCES = 0.005  # As a share of the draws.
CHECKED_DAYS = 8  # Of each latent series, evenly spaced, for convergence.
CHANCES = ["date", "scenario", "threshold", "probability"]
# A projection takes about 100 MB, so only the fit that was last asked keeps one, while it lives.
_projectors: "WeakKeyDictionary[Fit, Projector]" = WeakKeyDictionary()


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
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

    Examples
    --------
    >>> from sihc.paper.example import example_fit
    >>> example_fit().posterior["I"].shape
    (4, 1000, 73)
    """

    model: Model
    posterior: Draws
    stats: Draws
    seed: int
    sampler: str
    code_hash: str
    attempts: tuple[Attempt, ...] = field(default=(), kw_only=True)

    def __repr__(self) -> str:
        status = "\n".join(self.warnings) or self.convergence
        return f"Fit({self.model.name} model, {self.model.series!r})\n{status}"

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
        shares = self.draws.get("completeness")
        return recent_misfit(self._shared_paths(None), self.model.trusted_reports, shares)

    @property
    def _of_the_data(self) -> tuple[Concern, ...]:
        return self.model.series.concerns

    @property
    def concerns(self) -> tuple[Concern, ...]:
        """All that was found of the data, of the fit to them, and of the chains."""
        found = [*self._of_the_data]
        if self.misfit:
            found.append(Concern("misfit", self.misfit, cost=Cost.DATE))
        if not self.convergence.ok:
            # A handful of divergences, in chains that have mixed, deserves only a caution.
            rare = np.mean(self.stats.get("diverging", 0)) < RARE_DIVERGENCES
            cost = Cost.CAUTION if self.convergence.mixed and rare else Cost.DATE
            found.append(Concern("unconverged", str(self.convergence), "draws", cost))
        return tuple(found)

    @property
    def warnings(self) -> list[str]:
        """Every reason to distrust this fit, the gravest first."""
        return warnings_of(self.concerns)

    @property
    def sound(self) -> bool:
        """Whether its estimates can be used: the chains have mixed, and the model fits the data."""
        return not texts(self.concerns, Cost.DATE)

    @property
    def gives_level(self) -> bool:
        """Whether it says how many are infected. Admissions and other diseases give only a trend."""
        return allow_level(self._of_the_data)

    def summary(self) -> pd.DataFrame:
        """Summarise each parameter that is not fixed.

        Returns
        -------
        pandas.DataFrame
            Columns parameter, median, lower and upper (the central 95%), ess and r_hat.

        Examples
        --------
        >>> from sihc.paper.example import example_fit
        >>> list(example_fit().summary()["parameter"])
        ['alpha0', 'eta', 'm', 'D_C', 'D_I']
        """
        return self._parameter_table.copy()

    @cached_property
    def _parameter_table(self) -> pd.DataFrame:
        return parameter_table(self.posterior)

    @property
    def _projector(self) -> Projector:
        if (found := _projectors.get(self)) is None:
            _projectors.clear()
            found = _projectors[self] = Projector(self.model, self.draws, self.seed)
        return found

    def _horizon(
        self, until: Date | None, reopen: Date | Reopening | None = None
    ) -> tuple[pd.Timestamp, Reopening | None]:
        return check_horizon(self.model.series.end, until, reopen, self.model.reopening_rise)

    def _shared_paths(self, until: Date | None, reopen: Date | Reopening | None = None) -> Paths:
        """As `paths`, but the arrays may be the projector's own, and must not be edited."""
        last, reopening = self._horizon(until, reopen)
        days, projector = (last - self.model.series.start).days + 1, self._projector
        return projector.simulator(days)(reopening) if reopening else projector.closed(days)

    def paths(self, until: Date | None = None, reopen: Date | Reopening | None = None) -> Paths:
        """Simulate the epidemic once for each draw, from the first date of the data.

        Parameters
        ----------
        until, reopen
            As for `forecast`.

        Returns
        -------
        Paths
            Each compartment and flow as an array, indexed [draw, day].

        Examples
        --------
        >>> from sihc.paper.example import example_fit
        >>> example_fit().paths("2020-06-01").infectious.shape
        (4000, 81)
        """
        return each_array(self._shared_paths(until, reopen), np.ndarray.copy)

    def forecast(
        self, until: Date | None = None, reopen: Date | Reopening | None = None
    ) -> pd.DataFrame:
        """Summarise each quantity on each day, from the first date of the data.

        Parameters
        ----------
        until
            The last day. By default it is that of the data.
        reopen
            The date of a reopening, or a `Reopening`. By default there is none.

        Returns
        -------
        pandas.DataFrame
            Columns date, quantity, median, lower and upper.

        Examples
        --------
        >>> from sihc.paper.example import example_fit
        >>> table = example_fit().forecast("2020-06-15", reopen="2020-06-01")
        >>> rt = table[table["quantity"] == "rt"].set_index("date")["median"]
        >>> print(rt["2020-05-31"] < 1 < rt["2020-06-01"])
        True
        """
        return trajectories(self._shared_paths(until, reopen))

    @property
    def _criterion(self) -> tuple[str, float]:
        return PAPER_SCALE, SAFE_LEVEL

    def chances(self, until: Date) -> pd.DataFrame:
        """Give the probability of being under the safe level on each Monday after the data.

        Parameters
        ----------
        until
            The last day to consider.

        Returns
        -------
        pandas.DataFrame
            Columns date, scenario (always "forecast"), threshold (per 100,000) and probability.

        Examples
        --------
        >>> from sihc.paper.example import example_fit
        >>> list(example_fit().chances("2020-06-01")["threshold"])
        [20.0, 20.0]
        """
        paths, (quantity, level) = self._shared_paths(until), self._criterion
        days = mondays(self.model.series.end, paths.dates[-1])
        table = probability_under(paths, level, days, quantity)
        return table.assign(scenario="forecast", threshold=level).reindex(columns=CHANCES)

    def reopening_cost(
        self, dates: Iterable[Date | Reopening], until: Date, within: int | None = None
    ) -> pd.DataFrame:
        """Count the confirmed cases that each reopening would add to those of staying closed.

        Parameters
        ----------
        dates
            The dates of the reopenings, or a `Reopening` for each. One may be given alone.
        until
            The day up to which cases are counted. A later reopening has less time to add any.
        within
            A number of days, over which dates can be compared. It adds excess_cases_equal_time and
            excess_percent_equal_time, of the new cases in that many days from each reopening, and
            excess_percent_of_new, of the new cases up to `until`.

        Returns
        -------
        pandas.DataFrame
            Columns date (of the reopening), quantity, median, lower and upper. The quantities are
            excess_cases, excess_per_100k and excess_percent.

        Examples
        --------
        >>> from sihc.paper.example import example_fit
        >>> list(example_fit().reopening_cost(["2020-06-01"], "2020-07-20")["quantity"])
        ['excess_cases', 'excess_per_100k', 'excess_percent']
        """
        last = self._horizon(until)[0]
        reopenings = [x for date in one_or_many(dates) if (x := self._horizon(last, date)[1])]
        if not 0 <= (within or 0) <= 2 * LONGEST_FORECAST_DAYS:
            raise InputError(f"within must be from 0 to {2 * LONGEST_FORECAST_DAYS:,} days.")
        ends = [reopening.date + (within or 0) * DAY for reopening in reopenings]
        days = (max([last, *ends]) - self.model.series.start).days + 1
        simulate, closed = self._projector.simulator(days), self._projector.closed(days)
        total, rows = closed.on(last, "confirmed"), []
        for reopening, end in zip(reopenings, ends, strict=True):
            opened = simulate(reopening, brief=True)
            excess = opened.on(last, "confirmed") - total
            costs = {
                "excess_cases": excess,
                "excess_per_100k": excess * PER / self.model.population,
                "excess_percent": 100 * excess / np.maximum(total, 1),
            }
            if within:
                by_its_end = opened.on(end, "confirmed") - closed.on(end, "confirmed")
                to_come = total - closed.on(self.model.series.end, "confirmed")
                costs["excess_cases_equal_time"] = by_its_end
                costs["excess_percent_of_new"] = 100 * excess / np.maximum(to_come, 1)
                anyway = closed.on(end, "confirmed") - closed.on(reopening.date, "confirmed")
                costs["excess_percent_equal_time"] = 100 * by_its_end / np.maximum(anyway, 1)
            rows += [{"date": reopening.date, "quantity": x} | interval(costs[x]) for x in costs]
        return pd.DataFrame(rows, columns=["date", "quantity", *LEVELS])

    def amended(self, **changes: Any) -> Self:
        """Copy the fit with other values of some fields, and keep the checks that it has made.

        Parameters
        ----------
        **changes
            Fields that those checks do not depend on. For any other, use `dataclasses.replace`.

        Returns
        -------
        Fit

        Examples
        --------
        >>> from sihc.paper.example import example_fit
        >>> example_fit().amended(sampler="another").sampler
        'another'
        """
        other = replace(self, **changes)
        vars(other).update({k: v for k, v in vars(self).items() if k not in changes})
        return other

    def _attributes(self) -> dict[str, Any]:
        """What a saved fit holds besides its model and its draws."""
        about = {"sampler": self.sampler, "code_hash": self.code_hash}
        if self.model.name == "stated":  # It will be opened without the code that could tell.
            about["misfit"] = self.misfit or ""
        return about | {"seed": storage.storable(self.seed), "attempts": to_json(self.attempts)}

    def save(self, path: str | PathLike[str]) -> None:
        """Write the fit as a netCDF file, which `sihc.load` and ArviZ open.

        Parameters
        ----------
        path
            The file. It is replaced only once the new one is whole, and holds the case counts.

        Examples
        --------
        >>> from sihc.paper.example import example_fit
        >>> example_fit().save("posterior.nc")
        """
        storage.write(Path(path), self.model, self.posterior, self.stats, self._attributes())

    @classmethod
    def read(cls, path: Path, models: storage.Builders) -> Self:
        """Open a saved fit of a known model. `sihc.load` opens any.

        Parameters
        ----------
        path, models
            The file, and by name the function that rebuilds each model from its settings.

        Returns
        -------
        Fit

        Examples
        --------
        >>> from sihc.paper.example import example_fit
        >>> from sihc.models.paper import from_settings
        >>> example_fit().save(path := Path("posterior.nc"))
        >>> Fit.read(path, {"paper": from_settings}).sampler
        'nuts'
        """
        model, posterior, stats, about = storage.read(path, models)
        answer = json.loads(about.get("answer", "{}"))  # The further fields of a region's fit.
        fields: dict[str, Any] = {
            name: tuple(x) if isinstance(x, list) else x for name, x in answer.items() if x
        }
        fields["attempts"] = from_json(about.get("attempts", "[]"))
        made_by = int(about["seed"]), about["sampler"], about["code_hash"]
        fit = cls(model, posterior, stats, *made_by, **fields)
        if "misfit" in about:
            vars(fit)["misfit"] = about["misfit"] or None
        return fit
