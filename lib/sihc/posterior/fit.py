"""A fitted model, and the questions that it answers."""

import json
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from os import PathLike
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from sihc.data.concerns import (
    Concern,
    Cost,
    allow_date,
    allow_level,
    allow_rt,
    texts,
    warnings_of,
    with_texts,
)
from sihc.data.series import DAY, Date
from sihc.errors import FitWarning, InputError
from sihc.models.base import PER, Draws, Model, Paths, Reopening, Simulator
from sihc.posterior import storage
from sihc.posterior.attempts import Attempt, from_json, kept, to_json
from sihc.posterior.decisions import PAPER_SCALE, SAFE_LEVEL, mondays, probability_under
from sihc.posterior.horizon import check_horizon
from sihc.posterior.misfit import recent_misfit
from sihc.posterior.summaries import (
    LEVELS,
    QUANTITIES,
    TRENDS,
    interval,
    parameter_table,
    trajectories,
)
from sihc.sampling.diagnostics import Convergence
from sihc.support.compiling import Array

RARE_DIVERGENCES = 0.005
LEVEL_PARAMETERS = ("D_C", "D_I", "never_confirmed_percent", "I_1", "infections_per_case", "H_1")
SCALES = dict.fromkeys(("D_C", "I_1"), "paper") | dict.fromkeys(
    ("infections_per_case", "never_confirmed_percent", "H_1"), "real"
)
ANSWER_FIELDS = ("cautions", "threshold", "basis", "disease")  # Format 1 has none of them.
CHANCES = ["date", "scenario", "threshold", "probability"]


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """Posterior draws, indexed [chain, draw, ...], with the model and data that gave them."""

    model: Model
    posterior: Draws
    stats: Draws
    seed: int
    sampler: str
    code_hash: str  # Of the sources that made the draws.
    cautions: tuple[str, ...] = ()  # A view of the series' concerns that the model allows for.
    threshold: float | None = None  # The user's, per 100,000 of the real level.
    basis: tuple[str, ...] = ()  # Sentences on what the level rests on.
    disease: str | None = None
    attempts: tuple[Attempt, ...] = ()  # Every run that `sihc.fit` made, retries included.

    def __post_init__(self) -> None:
        object.__setattr__(self, "cautions", texts(self._of_the_data, Cost.CAUTION))

    def __repr__(self) -> str:
        status = "\n".join(self.warnings) or self.convergence
        return f"Fit({self.model.name} model, {self.model.series!r})\n{status}"

    def amended(self, **changes: Any) -> Self:
        """With other values of fields that leave its checks as they were, as in ANSWER_FIELDS."""
        other = replace(self, **changes)
        vars(other).update({k: v for k, v in vars(self).items() if k not in changes})
        return other

    @property
    def criterion(self) -> tuple[str, float]:
        """The quantity that decides safety, and the level that it must be under."""
        if self.threshold is None:
            return PAPER_SCALE, SAFE_LEVEL
        return "infectious_per_100k", self.threshold

    @property
    def draws(self) -> Draws:
        """The posterior with its chains pooled, [draw, ...]."""
        return {name: x.reshape(-1, *x.shape[2:]) for name, x in self.posterior.items()}

    def summary(self) -> pd.DataFrame:
        """Columns parameter, median, lower, upper, ess and r_hat. Fixed values are left out.

        A fit with a real level has two scales, and a last column that names each parameter's.
        """
        self.warn_if_withheld()
        table = (self._all_parameters if self._taken_for_covid else self.parameters).copy()
        return table.assign(scale=table["parameter"].map(self.scales)) if self.scales else table

    @property
    def scales(self) -> dict[str, str]:
        """By parameter. Empty if the fit has only the paper's scale."""
        if "multiplier" not in self.posterior:
            return {}
        return {name: SCALES.get(name, "both") for name in self.posterior}

    @cached_property
    def _all_parameters(self) -> pd.DataFrame:
        return parameter_table(self.posterior)

    @property
    def parameters(self) -> pd.DataFrame:
        """The rows of `summary` that the data support."""
        table, hidden = self._all_parameters, () if self.gives_level else LEVEL_PARAMETERS
        return table[~table["parameter"].isin(hidden)].reset_index(drop=True)

    @property
    def quantities(self) -> tuple[str, ...]:
        """The quantities of `forecast` that the data support."""
        if self.gives_level:
            return QUANTITIES
        return tuple(x for x in TRENDS if x != "rt" or allow_rt(self._of_the_data))

    @cached_property
    def convergence(self) -> Convergence:
        """Over every parameter, and up to eight evenly spaced days of each latent series."""
        if len(stories := kept(self.attempts)) > 1:  # Pooling would hide either one's faults.
            return Convergence.worst([attempt.convergence for attempt in stories])
        scalars = [x for x in self.posterior.values() if x.ndim == 2]
        latent = [
            x[..., k]
            for x in self.posterior.values()
            if x.ndim == 3
            for k in np.unique(np.linspace(0, x.shape[2] - 1, 8, dtype=int))
        ]
        return Convergence.of(scalars + latent, self.stats)

    @cached_property
    def misfit(self) -> str | None:
        """Why the model does not fit the recent counts, or None when it does."""
        shares = self.draws.get("completeness")
        return recent_misfit(self._shared_paths(None), self.model.trusted_reports, shares)

    def _unconverged(self) -> list[Concern]:
        """A handful of divergences in chains that have mixed does not forbid a date."""
        if self.convergence.ok:
            return []
        rare = np.mean(self.stats.get("diverging", 0)) < RARE_DIVERGENCES
        cost = Cost.CAUTION if self.convergence.mixed and rare else Cost.DATE
        return [Concern("unconverged", str(self.convergence), "draws", cost)]

    @property
    def _taken_for_covid(self) -> bool:
        """Whether the model computed a level, be it withheld or not."""
        return self.model.series.measure == "cases" and self.disease in (None, "covid")

    @property
    def _of_the_data(self) -> tuple[Concern, ...]:
        series = self.model.series
        found = with_texts(series.concerns, Cost.CAUTION, self.cautions or None)
        if self._taken_for_covid:
            return found
        text = (
            f"These counts of {series.measure} give a trend and a forecast, but no level of "
            "infection and no safe date. Those need confirmed cases of COVID-19."
        )
        return (Concern("not covid cases", text, cost=Cost.LEVEL), *found)

    @property
    def concerns(self) -> tuple[Concern, ...]:
        """All that was found of the data, and of the fit to them."""
        misfit = [Concern("misfit", self.misfit, cost=Cost.DATE)] if self.misfit else []
        return (*self._of_the_data, *misfit, *self._unconverged())

    @property
    def warnings(self) -> list[str]:
        """Every reason to distrust this fit, and then its cautions."""
        return warnings_of(self.concerns)

    @property
    def gives_level(self) -> bool:
        """Admissions, deaths and other diseases show the trend, but not how many people are infected."""
        return allow_level(self._of_the_data)

    @property
    def why_no_level(self) -> str:
        return " ".join(texts(self._of_the_data, Cost.LEVEL))

    def warn_if_withheld(self) -> None:
        """The commands leave a withheld level out. Programs that ask for it get it, with this."""
        if self._taken_for_covid and not self.gives_level:
            text = f"{self.why_no_level} Do not use the level that Python still returns."
            warnings.warn(text, FitWarning, stacklevel=3)

    def _need_level(self) -> None:
        if not self._taken_for_covid:
            raise InputError(self.why_no_level)
        self.warn_if_withheld()

    @property
    def sound(self) -> bool:
        """Whether the answers that it gives can be used."""
        return not texts(self.concerns, Cost.DATE)

    @property
    def gives_dates(self) -> bool:
        return allow_date(self.concerns)

    def paths(self, until: Date | None = None, reopen: Date | Reopening | None = None) -> Paths:
        """Every draw's history, from the first date of the data to `until`."""
        return _each_array(self._shared_paths(until, reopen), np.ndarray.copy)

    def _horizon(
        self, until: Date | None, reopen: Date | Reopening | None = None
    ) -> tuple[pd.Timestamp, Reopening | None]:
        return check_horizon(self.model.series.end, until, reopen, self.model.reopening_rise)

    def _shared_paths(self, until: Date | None, reopen: Date | Reopening | None = None) -> Paths:
        last, reopening = self._horizon(until, reopen)
        days = (last - self.model.series.start).days + 1
        return _simulator(self, days)(reopening) if reopening else _closed(self, days)

    def forecast(
        self, until: Date | None = None, reopen: Date | Reopening | None = None
    ) -> pd.DataFrame:
        """Columns date, quantity, median, lower and upper, from the first date to `until`."""
        self.warn_if_withheld()
        quantities = QUANTITIES if self._taken_for_covid else self.quantities
        return trajectories(self._shared_paths(until, reopen), quantities)

    def chances(self, until: Date) -> pd.DataFrame:
        """The probability of being under the threshold on each Monday up to `until`.

        Columns date, scenario, threshold and probability. The scenarios are "forecast", and
        "steady", in which transmission stays as it has lately been.
        """
        self._need_level()
        last, start = self._horizon(until)[0], self.model.series.start
        length = (last - start).days + 1
        forecast = _closed(self, length)
        simulate = self.model.simulator(self.draws, length, self.seed, steady=True)
        steady = simulate(None, brief=self.threshold is None)  # The paper's scale needs no level.
        days, (quantity, level) = mondays(self.model.series.end, last), self.criterion
        tables = [
            probability_under(paths, level, days, quantity).assign(scenario=name, threshold=level)
            for name, paths in (("forecast", forecast), ("steady", steady))
        ]
        return pd.concat(tables, ignore_index=True).reindex(columns=CHANCES)

    def reopening_cost(
        self, dates: Iterable[Date | Reopening], until: Date, within: int | None = None
    ) -> pd.DataFrame:
        """Confirmed cases by `until`, in excess of not reopening, for each reopening date.

        The columns are those of `forecast`. The quantities are excess_cases, excess_per_100k and
        excess_percent. A later reopening has less time to add to those. `within` adds the two
        that `sihc fit` also gives: excess_cases_equal_time, which counts that many days after each
        reopening, and excess_percent_of_new, which is a percent of the cases still to come.
        """
        self._need_level()
        last = self._horizon(until)[0]
        reopenings = [self._horizon(last, date)[1] for date in dates]
        ends = [last, *(x.date + (within or 0) * DAY for x in reopenings if x)]
        days = (max(ends) - self.model.series.start).days + 1
        simulate, closed, rows = _simulator(self, days), _closed(self, days), []
        total = closed.on(last, "confirmed")
        for reopening, later in zip(filter(None, reopenings), ends[1:], strict=True):
            opened = simulate(reopening, brief=True)
            excess = opened.on(last, "confirmed") - total
            costs = {
                "excess_cases": excess,
                "excess_per_100k": excess * PER / self.model.population,
                "excess_percent": 100 * excess / np.maximum(total, 1),
            }
            if within:
                costs["excess_cases_equal_time"] = opened.on(later, "confirmed") - closed.on(
                    later, "confirmed"
                )
                to_come = total - closed.on(self.model.series.end, "confirmed")
                costs["excess_percent_of_new"] = 100 * excess / np.maximum(to_come, 1)
            rows += [{"date": reopening.date, "quantity": x} | interval(costs[x]) for x in costs]
        return pd.DataFrame(rows, columns=["date", "quantity", *LEVELS])

    def save(self, path: str | PathLike[str]) -> None:
        """Write a netCDF file that `load` and ArviZ open."""
        seed = storage.storable(self.seed)
        about = {"seed": seed, "sampler": self.sampler, "code_hash": self.code_hash}
        about["answer"] = json.dumps({name: getattr(self, name) for name in ANSWER_FIELDS})
        about["attempts"] = to_json(self.attempts)
        storage.write(Path(path), self.model, self.posterior, self.stats, about)

    @classmethod
    def read(cls, path: Path, models: storage.Builders) -> "Fit":
        """Open a saved fit of one of `models`."""
        model, posterior, stats, about = storage.read(path, models)
        stored = json.loads(about.get("answer", "{}"))
        answer: dict[str, Any] = {
            k: tuple(v) if isinstance(v, list) else v for k, v in stored.items()
        }
        return cls(
            model,
            posterior,
            stats,
            int(about["seed"]),
            about["sampler"],
            about["code_hash"],
            attempts=from_json(about.get("attempts", "[]")),
            **answer,
        )


@lru_cache(maxsize=1)  # Scenarios reuse one set of random numbers, which are half of the work.
def _simulator(fit: Fit, days: int) -> Simulator:
    return fit.model.simulator(fit.draws, days, fit.seed)


@lru_cache(maxsize=1)
def _longest(fit: Fit) -> list[Paths]:
    """A place for the latest fit's longest paths without a reopening."""
    return []


def _closed(fit: Fit, days: int) -> Paths:
    """A longer horizon leaves earlier days as they were, so one simulation serves many questions."""
    longest = _longest(fit)
    paths = next((x for x in longest if len(x.dates) >= days), None) or _simulator(fit, days)(None)
    longest[:] = [paths]
    return replace(_each_array(paths, lambda x: x[:, :days]), dates=paths.dates[:days])


def _each_array(paths: Paths, change: Callable[[Array], Array]) -> Paths:
    arrays = {k: change(x) for k, x in vars(paths).items() if isinstance(x, np.ndarray)}
    return replace(paths, **arrays)  # type: ignore[arg-type]
