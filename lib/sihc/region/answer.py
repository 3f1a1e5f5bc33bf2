"""One region's answer: its tables, and a few plain lines."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sihc.data.series import DAY, Date, as_date
from sihc.models.base import Reopening
from sihc.models.dynamics import DAYS_TO_HEAL
from sihc.models.fading import REOPENED_RT
from sihc.posterior.decisions import SAFE_LEVEL, mondays
from sihc.posterior.fit import Fit

HORIZON_DAYS = 57  # As in the paper: May 24 to July 20.
DAYS_AFTER_REOPENING = 14
DEFAULT_REOPENINGS = 4


@dataclass(frozen=True)
class Answer:
    fit: Fit
    trajectories: pd.DataFrame
    costs: pd.DataFrame
    scenarios: list[Reopening]

    @classmethod
    def of(
        cls,
        fit: Fit,
        until: Date | None = None,
        reopen: Sequence[Date] = (),
        reopen_days: int = 7,
        reopen_rt: float | None = None,
    ) -> "Answer":
        """By default, look eight weeks ahead and reopen on each of the next four Mondays."""
        end, dates = fit.model.series.end, [as_date(day, "reopening date") for day in reopen]
        ends = [
            end + HORIZON_DAYS * DAY,
            *(day + (reopen_days + DAYS_AFTER_REOPENING) * DAY for day in dates),
        ]
        last = max(ends) if until is None else as_date(until, "forecast date")
        dates = sorted(set(dates)) or list(mondays(end, last - DAY)[:DEFAULT_REOPENINGS])
        scenarios = [Reopening(date, reopen_days, reopen_rt) for date in dates]
        return cls(fit, fit.forecast(last), fit.reopening_cost(scenarios, last), scenarios)

    def quantity(self, name: str) -> pd.DataFrame:
        return self.trajectories[self.trajectories["quantity"] == name].set_index("date")

    def reported(self) -> pd.DataFrame:
        """Each report as cases per day, so that a week's count is never drawn as a day's."""
        table = self.fit.model.series.reports
        return table.assign(per_day=table["cases"] / table["days"])

    def _safe_date(self) -> str:
        if not self.fit.gives_dates:
            return "No safe date is given, because of the warning about this fit."
        ahead = self.quantity("infectious_per_100k")[self.fit.model.series.end :]

        def from_when(column: str) -> str:
            """The day from which the column stays under the level."""
            under = ahead.index[ahead[column][::-1].cummax()[::-1] < SAFE_LEVEL]
            if under.empty:
                return f"not by {ahead.index[-1]:%Y-%m-%d}"
            return "already" if len(under) == len(ahead) else f"from {under[0]:%Y-%m-%d}"

        return (
            f"Under {SAFE_LEVEL:g} per 100,000, and staying there: {from_when('median')}. "
            f"To be 97.5% sure of it: {from_when('upper')}."
        )

    def lines(self) -> list[str]:
        series, until = self.fit.model.series, self.trajectories["date"].max()

        def text(row: pd.Series, digits: int) -> str:
            return "{:,.{n}f} ({:,.{n}f} to {:,.{n}f})".format(
                row["median"], row["lower"], row["upper"], n=digits
            )

        infectious, rt = (self.quantity(x).loc[series.end] for x in ("infectious_per_100k", "rt"))
        digits = 1 if infectious["median"] >= 1 else 3
        lines = [
            f"{series.region or 'Your region'} on {series.end:%Y-%m-%d}, by the "
            f"{self.fit.model.name} model of the data since {series.start:%Y-%m-%d} (medians, with 95% "
            "intervals)",
            f"Infectious and unidentified: {text(infectious, digits)} per 100,000.",
            f"R(t): {text(rt, 2)}.",
            self._safe_date(),
        ]
        if self.scenarios:
            first = self.scenarios[0]
            usual = (
                "its initial level" if self.fit.model.name == "paper" else f"{REOPENED_RT} or more"
            )
            lines.append(f"A reopening means {first.days} days with R(t) at {first.rt or usual}.")
        for date, rows in self.costs.groupby("date"):
            cost = rows.set_index("quantity")
            lines.append(
                f"Reopening on {date:%Y-%m-%d} adds {text(cost.loc['excess_cases'], 0)} cases by "
                f"{until:%Y-%m-%d}, or {cost.loc['excess_percent', 'median']:.1f}% of the total by then."
            )
        basis = "the serosurvey" if getattr(self.fit.model, "survey", None) else "an assumption"
        share = np.median(self.fit.draws["D_C"] / (self.fit.draws["D_C"] + DAYS_TO_HEAL))
        return [
            *lines,
            f"The level rests on {basis}, as case counts cannot show it: {share:.0%} of infections "
            "are never confirmed.",
        ]
