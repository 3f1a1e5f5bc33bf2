"""`sihc.Fit`: a fitted model with its doubts, its answers to a user's questions, and its file."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any, Self
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from sihc.chains import Draws
from sihc.compiling import Array
from sihc.counts import DAY, Date
from sihc.errors import InputError
from sihc.model import Model, Simulator
from sihc.posterior import LONGEST_FORECAST_DAYS, FittedModel
from sihc.projection import PER, Paths, Reopening
from sihc.summaries import LEVELS, PAPER_SCALE, SAFE_LEVEL, interval, mondays
from sihc_ext.series.case_series import CaseSeries
from sihc_ext.series.concerns import Concern, Cost, allow_level, texts, warnings_of
from sihc_paper import storage

RARE_DIVERGENCES = 0.005  # As a share of the draws.
CHANCES = ["date", "scenario", "threshold", "probability"]
# A projection takes about 100 MB, so only the fit that was last asked keeps one, while it lives.
_projectors: "WeakKeyDictionary[Fit, Projector]" = WeakKeyDictionary()


def one_or_many(dates: Any) -> list[Any]:
    """A list of the dates or reopenings in an argument, which may be one of them alone."""
    return [dates] if isinstance(dates, str) or not isinstance(dates, Iterable) else list(dates)


def each_array(paths: Paths, change: Callable[[Array], Array]) -> Paths:
    """`paths`, with `change` applied to each of its arrays."""
    arrays: dict[str, Any] = {
        k: change(x) for k, x in vars(paths).items() if isinstance(x, np.ndarray)
    }
    if more := getattr(paths, "more", None):  # A stated model's own.
        arrays["more"] = {name: change(x) for name, x in more.items()}
    return replace(paths, **arrays)


class Projector:
    """Keeps the latest random numbers, which are half of the work, and the longest projection."""

    def __init__(self, model: Model, draws: Draws, seed: int) -> None:
        self._model, self._draws, self._seed = model, draws, seed
        self._simulators: dict[int, Simulator] = {}
        self._longest: Paths | None = None

    def simulator(self, days: int) -> Simulator:
        """The function that gives the first `days` days of any scenario."""
        found = self._simulators.get(days) or self._model.simulator(self._draws, days, self._seed)
        self._simulators = {days: found}
        return found

    def closed(self, days: int) -> Paths:
        """The first `days` days without a reopening. They are the start of any longer projection."""
        if (paths := self._longest) is None or len(paths.dates) < days:
            paths = self._longest = self.simulator(days)(None)
        return replace(each_array(paths, lambda x: x[:, :days]), dates=paths.dates[:days])


@dataclass(frozen=True, eq=False, repr=False)
class Fit(FittedModel):
    """Posterior draws, with the model and the counts that gave them. See `FittedModel` for its fields.

    Examples
    --------
    >>> from sihc_ext.region.example import example_fit
    >>> fit = example_fit()
    >>> list(fit.forecast().columns)
    ['date', 'quantity', 'median', 'lower', 'upper']
    """

    @classmethod
    def of(cls, fitted: FittedModel) -> Self:
        """Any fitted model as one of this class, with the checks that it has made already."""
        if isinstance(fitted, cls):
            return fitted
        same = object.__new__(cls)
        vars(same).update(vars(fitted))
        return same

    def __repr__(self) -> str:
        status = "\n".join(self.warnings) or self.convergence
        return f"Fit({self.model.name} model, {self.model.series!r})\n{status}"

    @property
    def series(self) -> CaseSeries:
        """The fitted counts, with what was found in reading them."""
        return CaseSeries.of(self.model.series)

    @property
    def _of_the_data(self) -> tuple[Concern, ...]:
        return self.series.concerns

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

    @property
    def _projector(self) -> Projector:
        if (found := _projectors.get(self)) is None:
            _projectors.clear()
            found = _projectors[self] = Projector(self.model, self.draws, self.seed)
        return found

    def _shared_paths(self, until: Date | None, reopen: Date | Reopening | None = None) -> Paths:
        last, reopening = self._horizon(until, reopen)
        days, projector = (last - self.model.series.start).days + 1, self._projector
        return projector.simulator(days)(reopening) if reopening else projector.closed(days)

    def paths(self, until: Date | None = None, reopen: Date | Reopening | None = None) -> Paths:
        return each_array(self._shared_paths(until, reopen), np.ndarray.copy)

    @property
    def _criterion(self) -> tuple[str, float]:
        return PAPER_SCALE, SAFE_LEVEL

    def chances(self, until: Date) -> pd.DataFrame:
        """The probability of being under the safe level, on each Monday from the data to `until`.

        The columns are date, scenario (always "forecast"), threshold (per 100,000) and probability.
        """
        paths, (quantity, level) = self._shared_paths(until), self._criterion
        days = mondays(self.model.series.end, paths.dates[-1])
        rows = [(day, "forecast", level, np.mean(paths.on(day, quantity) < level)) for day in days]
        return pd.DataFrame(rows, columns=CHANCES)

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

    def save(self, path: str | PathLike[str]) -> None:
        """Write the fit, with its counts, as a netCDF file that `sihc.load` and ArviZ open."""
        storage.save(self, Path(path))

    @classmethod
    def read(cls, path: Path, models: storage.Builders) -> Self:
        """Open a saved fit. `models` rebuilds each kind of model, by name. `sihc.load` opens any."""
        return cls.of(storage.load(path, models, CaseSeries)[0])
