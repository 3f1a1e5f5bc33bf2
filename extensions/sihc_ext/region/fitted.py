"""The fit of a user's region: a `Fit` that knows which of its results the data can support."""

import html
import json
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sihc import model as paper
from sihc.counts import Date
from sihc.errors import InputError
from sihc.projection import Paths, Reopening
from sihc.summaries import PAPER_SCALE, QUANTITIES, trajectories
from sihc_ext.common.fit import Fit
from sihc_ext.region import doubts
from sihc_ext.region.adaptive import model as adaptive
from sihc_ext.region.adaptive.calibration import calibrated
from sihc_ext.series.case_series import CaseSeries
from sihc_ext.series.concerns import Concern, Cost, allow_date, allow_rt, texts
from sihc_paper import storage

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The quantities that are known without a level.
TRENDS = ("confirmed", "confirmed_per_100k", "expected_cases", "new_cases", "rt")
LEVEL_PARAMETERS = ("D_C", "D_I", "never_confirmed_percent", "I_1", "infections_per_case", "H_1")
SCALES = dict.fromkeys(("D_C", "I_1"), "paper") | dict.fromkeys(
    ("infections_per_case", "never_confirmed_percent", "H_1"), "real"
)
OF_THE_REAL_LEVEL = tuple(x for x in QUANTITIES if x not in (*TRENDS, PAPER_SCALE))
# Format 1 has none of these, and formats 2 and 3 lack the last.
ANSWER_FIELDS = ("threshold", "basis", "disease", "estimates_level")
NO_UPPER_BOUND = Concern(
    "no upper bound",
    "No chance of being under your threshold is given, since the real level has no upper bound. Give "
    "a survey or --fatality, or judge it on the scale of Tian et al. with --level paper.",
    "serosurvey",
    Cost.CHANCE,
)
# For notebooks. They are slow to import, and are themselves built on this module.
ANSWER, OVERVIEW = "sihc_ext.region.answer.answer:Answer", "sihc_ext.region.answer.report:overview"


@dataclass(frozen=True, eq=False, repr=False)
class RegionFit(Fit):
    """What `sihc.fit` gives. It has all that a `Fit` has, and shows its answer in a notebook.

    Parameters
    ----------
    threshold
        The user's safe level, per 100,000 of the real level.
    basis
        Sentences on what the level rests on.
    disease
        The one that the user named.
    estimates_level
        Whether a survey or a fatality ratio gives the real level a median and an upper bound.

    Examples
    --------
    >>> from sihc_ext.region.example import example_fit
    >>> example_fit().gives_level
    True
    """

    threshold: float | None = None
    basis: tuple[str, ...] = ()
    disease: str | None = None
    estimates_level: bool = False

    @property
    def is_of_covid_cases(self) -> bool:
        """Whether the counts are taken for confirmed cases of COVID-19, as a level needs."""
        return self.series.measure == "cases" and self.disease in (None, "covid")

    @property
    def _of_the_data(self) -> tuple[Concern, ...]:
        series = self.series
        found = series.concerns
        if self.is_of_covid_cases:
            return found
        text = (
            f"These counts of {series.measure} give a trend and a forecast, but no level of "
            "infection and no safe date. Those need confirmed cases of COVID-19."
        )
        return (Concern("not covid cases", text, cost=Cost.LEVEL), *found)

    @cached_property
    def _of_the_level(self) -> tuple[Concern, ...]:
        shares = self.draws.get("completeness")
        late = () if shares is None else np.log(shares).mean(axis=0)
        return (
            *doubts.nearly_all_infected(self._shared_paths(None)),
            *doubts.fast_growth(self.series, late),
            *([NO_UPPER_BOUND] if self.threshold and self.bounds_level else []),
        )

    @property
    def concerns(self) -> tuple[Concern, ...]:
        """All that was found of the data, the fit to them, the chains, and the level that it gives."""
        return (*super().concerns, *(self._of_the_level if self.gives_level else ()))

    @property
    def why_no_level(self) -> str:
        """The reasons for which the level is withheld, if it is."""
        return " ".join(texts(self._of_the_data, Cost.LEVEL))

    @property
    def gives_dates(self) -> bool:
        """Whether a safe date, and the chance of being safe, can be stated."""
        return allow_date(self.concerns)

    @property
    def criterion(self) -> tuple[str, float]:
        """The quantity that decides safety, and the level that it must be under."""
        if self.threshold is None:
            return super()._criterion
        return "infectious_per_100k", self.threshold

    _criterion = criterion

    @property
    def scales(self) -> dict[str, str]:
        """Each parameter's scale: "paper", "real" or "both". Empty if the fit has no real level."""
        if "multiplier" not in self.posterior or not self.gives_level:
            return {}
        return {name: SCALES.get(name, "both") for name in self.posterior}

    @property
    def parameters(self) -> pd.DataFrame:
        """The rows of `summary` that the data support."""
        table, hidden = self._parameter_table, () if self.gives_level else LEVEL_PARAMETERS
        table = table[~table["parameter"].isin(hidden)].reset_index(drop=True)
        return self._stated(table, table["parameter"].map(SCALES) == "real")

    @property
    def quantities(self) -> tuple[str, ...]:
        """The quantities of `forecast` that the data support."""
        if self.gives_level:
            return QUANTITIES
        return tuple(x for x in TRENDS if x != "rt" or allow_rt(self._of_the_data))

    @property
    def bounds_level(self) -> bool:
        """Whether the real level has only a lower bound, for want of a survey or a fatality ratio."""
        return self.gives_level and "multiplier" in self.posterior and not self.estimates_level

    def _stated(self, table: pd.DataFrame, of_the_level: pd.Series) -> pd.DataFrame:
        """`table`, with no median or upper bound in the rows of a level that is only bounded."""
        if self.bounds_level:
            table.loc[of_the_level, ["median", "upper"]] = np.nan
        return table

    def chances_under(
        self, dates: Iterable[pd.Timestamp], quantity: str, level: float
    ) -> list[float]:
        """The chance that a `quantity` of `forecast` is under `level`, on each date after the data.

        It does not ask whether the chance may be stated, as `chances` does.
        """
        dates, end = list(dates), self.model.series.end
        paths = self._shared_paths(max(dates, default=end))
        shares = [float(np.mean(paths.on(date, quantity) < level)) for date in dates]
        if self.model.name != "adaptive":
            return shares
        days = [(date - end).days for date in dates]
        return [calibrated(*x, self.model.population) for x in zip(shares, days, strict=True)]

    def _need_level(self) -> None:
        if not self.gives_level:
            raise InputError(self.why_no_level)

    # These five leave out what the data cannot support. `Fit` documents them.

    def summary(self) -> pd.DataFrame:
        table = self.parameters
        return table.assign(scale=table["parameter"].map(self.scales)) if self.scales else table

    def paths(self, until: Date | None = None, reopen: Date | Reopening | None = None) -> Paths:
        paths, blanked = super().paths(until, reopen), set()
        if self.bounds_level or not self.gives_level:
            blanked |= {"infectious", "healed", "new_infections", "alpha", "reinfections"}
        blanked |= {"paper_scale"} if not self.gives_level else set()
        blanked |= {"rt"} - set(self.quantities)
        for name in blanked:
            if (values := getattr(paths, name)) is not None:
                values[:] = np.nan
        return paths

    def forecast(
        self, until: Date | None = None, reopen: Date | Reopening | None = None
    ) -> pd.DataFrame:
        table = trajectories(self._shared_paths(until, reopen), self.quantities)
        return self._stated(table, table["quantity"].isin(OF_THE_REAL_LEVEL))

    def chances(self, until: Date) -> pd.DataFrame:
        self._need_level()
        table = super().chances(until)
        if not self.gives_dates:
            return table.head(0)
        return table.assign(probability=self.chances_under(table["date"], *self.criterion))

    def reopening_cost(
        self, dates: Iterable[Date | Reopening], until: Date, within: int | None = None
    ) -> pd.DataFrame:
        self._need_level()
        return super().reopening_cost(dates, until, within)

    def save(self, path: str | PathLike[str]) -> None:
        answer = {name: getattr(self, name) for name in ANSWER_FIELDS}
        storage.save(self, Path(path), answer=json.dumps(answer))

    def _answer(self) -> Any:
        return resolve_name(ANSWER).of(self)

    def plot(self) -> "Figure":
        """The overview of `sihc fit`: the counts, the level and R(t), over the data and eight weeks on."""
        return resolve_name(OVERVIEW)(self._answer())

    def _repr_html_(self) -> str:
        text = self._answer().summary()
        return f'<pre style="white-space: pre-wrap">{html.escape(text)}</pre>'


def read_fit(path: Path) -> RegionFit:
    """Open the saved fit of a region, with either model."""
    models: storage.Builders = {"paper": paper.from_settings, "adaptive": adaptive.from_settings}
    fitted, about = storage.load(path, models, CaseSeries)
    answer = json.loads(about.get("answer", "{}"))
    fields = {
        name: tuple(x) if isinstance(x := answer[name], list) else x
        for name in ANSWER_FIELDS
        if answer.get(name)
    }
    return RegionFit.of(fitted).amended(**fields)
