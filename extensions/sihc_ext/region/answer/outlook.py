"""The numbers in one region's answer."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from sihc.compiling import Array
from sihc.counts import DAY, Date
from sihc.errors import InputError
from sihc.projection import Paths, Reopening
from sihc.summaries import LEVELS, interval
from sihc_ext.common.fit import CHANCES, Fit
from sihc_ext.region.answer.scenarios import planned
from sihc_ext.region.fitted import RegionFit
from sihc_ext.region.late_reports.nowcast import nowcast
from sihc_ext.region.options import MODELS

WEEKS_AHEAD = (2, 4, 8)  # For the headline's chances.
WORTH_DRAWING = 0.05  # A nowcast that can move a report by this share.


@dataclass(frozen=True)
class Outlook:
    fit: RegionFit
    trajectories: pd.DataFrame
    costs: pd.DataFrame
    scenarios: list[Reopening]

    @classmethod
    def of(
        cls,
        fit: Fit,
        until: Date | None = None,
        reopen: Date | Sequence[Date] = (),
        reopen_days: int | None = None,
        reopen_rt: float | None = None,
        reopen_rise: float | None = None,
    ) -> Self:
        """By default, look eight weeks ahead and reopen on each of the next four Mondays."""
        if fit.model.name not in MODELS:
            raise InputError("This answer is for the models of sihc.fit. Use make study for yours.")
        fit = RegionFit.of(fit)
        end, usual_rise = fit.series.end, fit.model.reopening_rise
        last, scenarios, within = planned(
            end, usual_rise, until, reopen, reopen_days, reopen_rt, reopen_rise
        )
        if not fit.gives_level:
            curves = fit.forecast(last)
            return cls(fit, curves, curves.head(0), [])
        costs = fit.reopening_cost(scenarios, last, within)  # First: the rest reuse its projection.
        return cls(fit, fit.forecast(last), costs, scenarios)

    @property
    def until(self) -> pd.Timestamp:
        return self.trajectories["date"].max()

    @cached_property
    def chances(self) -> pd.DataFrame:
        """Empty when they are withheld."""
        if not self.fit.gives_dates:
            return pd.DataFrame(columns=CHANCES)
        return self.fit.chances(self.until)

    @cached_property
    def chances_ahead(self) -> list[float]:
        """Of being under the threshold after each of WEEKS_AHEAD. Empty when they are withheld."""
        if not self.fit.gives_dates:
            return []
        days = [self.fit.series.end + 7 * weeks * DAY for weeks in WEEKS_AHEAD]
        return self.fit.chances_under(days, *self.fit.criterion)

    def chances_by_monday(self) -> list[tuple[str, float]]:
        return [(f"{row.date:%Y-%m-%d}", row.probability) for row in self.chances.itertuples()]

    @cached_property
    def nowcast(self) -> pd.DataFrame:
        return nowcast(self.fit)

    @cached_property
    def _week_ahead(self) -> Paths:
        return self.fit._shared_paths(self.fit.series.end + 7 * DAY)

    @cached_property
    def _weekly_factors(self) -> Array:
        """The fitted cases of the last day, over those of a week before."""
        paths, end = self._week_ahead, self.fit.series.end
        return paths.on(end, "expected_cases") / paths.on(end - 7 * DAY, "expected_cases")

    @property
    def growing(self) -> float:
        """The probability that R(t) is over 1 on the last day, or without R(t) that cases rose."""
        if "rt" not in self.fit.quantities:
            return float(np.mean(self._weekly_factors > 1))
        return float(np.mean(self._week_ahead.on(self.fit.series.end, "rt") > 1))

    @property
    def under_now(self) -> float:
        """The probability of being under the threshold on the last day."""
        return self.fit.chances_under([self.fit.series.end], *self.fit.criterion)[0]

    @property
    def weekly_growth(self) -> dict[str, Array]:
        """In percent, over the last week. Unlike R(t), it needs no generation time."""
        return interval(100 * (self._weekly_factors - 1))

    @property
    def next_week(self) -> dict[str, Array]:
        return interval(self._week_ahead.new_cases[:, -7:].sum(axis=1).clip(min=0))

    @property
    def reinfected_percent(self) -> dict[str, Array]:
        """The infections so far that are taken for repeats, in percent of the people."""
        repeats = self._week_ahead.reinfections
        return interval(
            np.zeros(1) if repeats is None else 100 * repeats[:, -1] / self.fit.model.population
        )

    def quantity(self, name: str) -> pd.DataFrame:
        return self.trajectories[self.trajectories["quantity"] == name].set_index("date")

    def with_quartiles(self, names: Sequence[str]) -> pd.DataFrame:
        """The trajectories of these quantities, with columns lower_50 and upper_50 too."""
        paths, tables = self.fit._shared_paths(self.until), []
        for name in names:
            lower, upper = np.quantile(getattr(paths, name), [0.25, 0.75], axis=0)
            columns = {"date": paths.dates, "quantity": name, "lower_50": lower, "upper_50": upper}
            tables.append(pd.DataFrame(columns))
        return self.trajectories.merge(pd.concat(tables))

    def now(self, name: str) -> pd.Series:
        """A quantity's median and interval on the last day of data."""
        return self.quantity(name).loc[self.fit.series.end, list(LEVELS)].astype(float)

    def reported(self) -> pd.DataFrame:
        """Each report as cases per day, so that a week's count is never drawn as a day's."""
        table = self.fit.series.reports.merge(self.nowcast[["date", *LEVELS]], how="left")
        moving = (table["upper"] - table["cases"]).abs() > WORTH_DRAWING * table["cases"]
        moving &= any(x.option == "incomplete_days" for x in self.fit.concerns)  # As it warns.
        counts = table[["cases", *LEVELS]].div(table["days"], axis=0)
        counts = counts.rename(columns={"cases": "per_day"})
        return counts.assign(date=table["date"], kind=table["kind"].mask(moving, "incomplete"))
