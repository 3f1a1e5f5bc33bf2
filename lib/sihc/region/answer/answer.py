"""One region's answer: its tables, and a few plain lines."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from sihc.data.series import DAY, Date, as_date
from sihc.models.base import Paths, Reopening
from sihc.models.fading import REOPENED_RT
from sihc.posterior.decisions import PAPER_SCALE, SAFE_LEVEL, mondays
from sihc.posterior.fit import CHANCES, Fit
from sihc.posterior.summaries import LEVELS, interval, trajectories
from sihc.region.late_reports.nowcast import nowcast
from sihc.support.compiling import Array

HORIZON_DAYS = 57  # As in the paper: May 24 to July 20.
DAYS_AFTER_REOPENING = 14
DEFAULT_REOPENINGS = 4
OUTLOOK = ("until", "reopen", "reopen_days", "reopen_rt")  # The options of `Answer.of`.
WORTH_DRAWING = 0.05  # A nowcast that can move a report by this share.
COUNTED_AFTER_REOPENING = 21  # Days past its end, for the cost over an equal time.


def percent(probability: float) -> str:
    """No model is certain, so neither is its rounded chance."""
    return "<1%" if probability < 0.01 else ">99%" if probability > 0.99 else f"{probability:.0%}"


def _text(row: pd.Series, digits: int) -> str:
    return "{:,.{n}f} ({:,.{n}f} to {:,.{n}f})".format(*row[list(LEVELS)], n=digits)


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
        if not fit.gives_level:
            curves = trajectories(fit.paths(last), fit.quantities)
            return cls(fit, curves, curves.head(0), [])
        costs = fit.reopening_cost(scenarios, last, reopen_days + COUNTED_AFTER_REOPENING)
        return cls(fit, fit.forecast(last), costs, scenarios)

    @cached_property
    def chances(self) -> pd.DataFrame:
        """Empty when the safe date is withheld."""
        if not self.fit.gives_dates:
            return pd.DataFrame(columns=CHANCES)
        return self.fit.chances(self.trajectories["date"].max())

    @cached_property
    def nowcast(self) -> pd.DataFrame:
        return nowcast(self.fit)

    @cached_property
    def _week_ahead(self) -> Paths:
        return self.fit.paths(self.fit.model.series.end + 7 * DAY)

    @property
    def growing(self) -> float:
        """The probability that R(t) is over 1 on the last day."""
        return float(np.mean(self._week_ahead.on(self.fit.model.series.end, "rt") > 1))

    @property
    def weekly_growth(self) -> dict[str, Array]:
        """In percent, on the last day. Unlike R(t), it needs no generation time."""
        rt = self._week_ahead.on(self.fit.model.series.end, "rt")
        return interval(100 * np.expm1(7 * (rt - 1) / self.fit.draws["D_I"]))

    def _growth_line(self) -> str:
        growth = pd.Series(self.weekly_growth)
        text = f"Growth: {_text(growth, 0)} percent a week."
        days = 7 * np.log(2) / np.abs(np.log1p(growth / 100))
        verb = "double" if growth["median"] > 0 else "halve"
        if growth["lower"] * growth["upper"] > 0:
            spread = f"{days.min():,.0f} to {days.max():,.0f}"
        else:
            spread = f"{days['upper' if verb == 'double' else 'lower']:,.0f} to never"
        return f"{text} At that rate, counts {verb} every {days['median']:,.0f} days ({spread})."

    @property
    def next_week(self) -> dict[str, Array]:
        return interval(self._week_ahead.new_cases[:, -7:].sum(axis=1).clip(min=0))

    def quantity(self, name: str) -> pd.DataFrame:
        return self.trajectories[self.trajectories["quantity"] == name].set_index("date")

    def reported(self) -> pd.DataFrame:
        """Each report as cases per day, so that a week's count is never drawn as a day's."""
        table = self.fit.model.series.reports.merge(self.nowcast[["date", *LEVELS]], how="left")
        moving = (table["upper"] - table["cases"]).abs() > WORTH_DRAWING * table["cases"]
        counts = (
            table[["cases", *LEVELS]]
            .div(table["days"], axis=0)
            .rename(columns={"cases": "per_day"})
        )
        return counts.assign(date=table["date"], kind=table["kind"].mask(moving, "incomplete"))

    def safe_date(self) -> str:
        if not self.fit.gives_level:
            return self.fit.why_no_level
        if not self.fit.gives_dates:
            return "No safe date is given, because of the warning about this fit."
        return (
            f"Under {self.criterion()}, and staying there: {self._from_when('median')}. "
            f"To be 97.5% sure of it: {self._from_when('upper')}."
        )

    def criterion(self) -> str:
        scale = "the real level" if self.fit.threshold and self.fit.basis else "the paper's scale"
        return f"{self.fit.criterion[1]:g} per 100,000 on {scale}"

    def _safe_days(self, column: str) -> pd.DatetimeIndex:
        """The days from which the column stays under the threshold."""
        quantity, level = self.fit.criterion
        ahead = self.quantity(quantity)[self.fit.model.series.end :]
        return ahead.index[ahead[column][::-1].cummax()[::-1] < level]

    def _from_when(self, column: str) -> str:
        if (days := self._safe_days(column)).empty:
            return f"not by {self.trajectories['date'].max():%Y-%m-%d}"
        return "already" if days[0] == self.fit.model.series.end else f"from {days[0]:%Y-%m-%d}"

    def track_record(self) -> list[str]:
        """A sentence to go with any chance that favours safety. docs/forecasts.md has the scores."""
        if not (self.chances["probability"] > 0.5).any():
            return []
        return [
            "Chances like these have been too hopeful. In US states in 2020 to 2022, falls often "
            "reversed, and stated chances of 50 to 98% came true less than half of the time."
        ]

    def hollow_safety(self) -> list[str]:
        """A sentence when the paper's criterion is met, but the real level is over its number."""
        if self.fit.threshold or not (self.fit.basis and self.fit.gives_dates):
            return []
        end, likely = self.fit.model.series.end, self.chances.query("probability >= 0.5")["date"]
        met = [*self._safe_days("median"), *likely]
        met += [end] * bool(self.quantity(PAPER_SCALE)["median"][end] < SAFE_LEVEL)
        if not met:
            return []
        day = min(met)
        ratio = (
            self.quantity("infectious_per_100k")["median"] / self.quantity(PAPER_SCALE)["median"]
        )
        real = ratio[day] * min(self.quantity(PAPER_SCALE)["median"][day], SAFE_LEVEL)
        if real < SAFE_LEVEL:
            return []
        return [
            f"The paper's criterion is met on {day:%Y-%m-%d} only because little is tested: the real "
            f"level is then about {real:,.0f} per 100,000. --threshold sets one on the real level."
        ]

    def heading(self) -> str:
        series = self.fit.model.series
        return (
            f"{series.region or 'Your region'} on {series.end:%Y-%m-%d}, by the "
            f"{self.fit.model.name} model of the data since {series.start:%Y-%m-%d} (medians, with 95% "
            "intervals)"
        )

    def chances_by_monday(self) -> list[tuple[str, float, float]]:
        """Rows of the date, and its probability in the forecast and in the steady scenario."""
        by_date = self.chances.groupby("date")["probability"]
        return [(f"{date:%Y-%m-%d}", pair.iloc[0], pair.iloc[1]) for date, pair in by_date]

    def state_now(self) -> list[str]:
        series, lines = self.fit.model.series, []
        if self.fit.gives_level:
            labels = {"infectious_per_100k": "Infectious and unidentified"}
            if self.fit.basis:
                labels = {
                    "infectious_per_100k": "Infectious and unidentified, the real level",
                    PAPER_SCALE: "On the paper's scale, which assumes that 65% are confirmed",
                }
            for quantity, label in labels.items():
                row = self.quantity(quantity).loc[series.end]
                lines.append(f"{label}: {_text(row, 1 if row['median'] >= 1 else 3)} per 100,000.")
        if "rt" in self.fit.quantities:
            lines.append(f"R(t): {_text(self.quantity('rt').loc[series.end], 2)}.")
        else:
            lines.append(self._growth_line())
        lines.append(f"The chance that the epidemic is growing: {percent(self.growing)}.")
        week = pd.Series(self.next_week)
        return [
            *lines,
            f"{series.measure.capitalize()} in the next 7 days: {_text(week, 0)}.",
        ]

    def reopenings(self) -> list[str]:
        if not self.scenarios:
            return []
        first, until = self.scenarios[0], self.trajectories["date"].max()
        usual = "its initial level" if self.fit.model.name == "paper" else f"{REOPENED_RT} or more"
        lines = [f"A reopening means {first.days} days with R(t) at {first.rt or usual}."]
        for date, rows in self.costs.groupby("date"):
            cost = rows.set_index("quantity")
            lines.append(
                f"Reopening on {date:%Y-%m-%d} adds {_text(cost.loc['excess_cases_equal_time'], 0)} "
                f"cases in its first {first.days + COUNTED_AFTER_REOPENING} days. By "
                f"{until:%Y-%m-%d} it adds {_text(cost.loc['excess_cases'], 0)}, or "
                f"{cost.loc['excess_percent', 'median']:.1f}% of the total by then."
            )
        return lines

    def basis(self) -> list[str]:
        if not self.fit.gives_level:
            return []
        if self.fit.basis:
            ratio = pd.Series(interval(self.fit.draws["infections_per_case"]))
            infected = self.quantity("infected_percent").loc[self.fit.model.series.end]
            return [
                f"Each confirmed case now stands for {_text(ratio, 1)} infections, and "
                f"{_text(infected, 1 if infected['median'] >= 1 else 2)} percent of "
                "residents have been infected.",
                *self.fit.basis,
            ]
        basis = "the serosurvey" if getattr(self.fit.model, "survey", None) else "an assumption"
        share = np.median(1 - self.fit.draws["D_I"] / self.fit.draws["D_C"])
        return [
            f"The level rests on {basis}, as case counts cannot show it: {share:.0%} of infections "
            "are never confirmed."
        ]

    def lines(self) -> list[str]:
        return list(self._lines)

    @cached_property
    def _lines(self) -> list[str]:
        chances = [
            f"  {date}  {percent(forecast):>8}  {percent(steady):>6}"
            for date, forecast, steady in self.chances_by_monday()
        ]
        if chances:
            chances[:0] = [
                f"The chance of being under {self.criterion()}, as forecast and if "
                "transmission stays steady:",
                "  Monday      forecast  steady",
            ]
        parts = (
            chances,
            self.track_record(),
            [self.safe_date(), *self.hollow_safety()],
            self.state_now(),
            self.reopenings(),
            self.basis(),
        )
        return [self.heading(), *(line for part in parts for line in part)]
