"""One region's answer, in a few plain sentences. The page and the tables hold the rest."""

import textwrap
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sihc.models.base import PER
from sihc.models.fading import REOPENED_RT
from sihc.posterior.decisions import PAPER_SCALE, SAFE_LEVEL
from sihc.posterior.summaries import interval
from sihc.region.answer.outlook import Outlook, equal_time
from sihc.region.answer.record import record_of_chances
from sihc.region.answer.spoken import amount, count, percent, span, with_span

LINE_WIDTH = 100
REAL_LEVEL = "infectious_per_100k"
SURE_ENOUGH = 0.9  # The chance from which a Monday is named.
# Each with the least chance of growth that it stands for.
DIRECTIONS = {
    "is growing": 0.9,
    "is probably growing": 0.7,
    "has no clear direction": 0.3,
    "is probably shrinking": 0.1,
    "is shrinking": 0.0,
}


@dataclass(frozen=True)
class Answer(Outlook):
    """The headline is on one scale, that of the threshold."""

    @property
    def on_real_level(self) -> bool:
        return bool(self.fit.threshold and self.fit.basis)

    @property
    def _scale(self) -> str:
        return "the real level" if self.on_real_level else "the paper's scale"

    def heading(self) -> str:
        series = self.fit.model.series
        return (
            f"{series.region or 'Your region'} on {series.end:%Y-%m-%d}, by the "
            f"{self.fit.model.name} model. Brackets hold 95% intervals."
        )

    def criterion(self) -> str:
        return f"{self.fit.criterion[1]:g} per 100,000 on {self._scale}"

    def withheld(self) -> list[str]:
        if not self.fit.gives_level:
            return [self.fit.why_no_level]
        if not self.fit.gives_dates:
            return ["No safe date or chance of being safe is given, because of the warning."]
        return []

    # ---- The headline ----

    def _level(self) -> str:
        level = self.now(self.fit.criterion[0])
        people = count(level["median"] * self.fit.model.population / PER)
        return (
            f"On {self._scale}, {people} people are infectious but unidentified: "
            f"{amount(level['median'])} per 100,000 {span(level)}."
        )

    def _direction(self) -> list[str]:
        way = next(way for way, least in DIRECTIONS.items() if self.growing >= least)
        opening = f"The epidemic {way} ({percent(self.growing)} chance of growth)"
        if "rt" in self.fit.quantities:
            return [f"{opening}: R(t) is {with_span(self.now('rt'), '{:.2f}'.format)}."]
        growth = pd.Series(self.weekly_growth)
        days = 7 * np.log(2) / np.abs(np.log1p(growth / 100))
        verb = "double" if growth["median"] > 0 else "halve"
        if growth["lower"] * growth["upper"] > 0:
            spread = f"{count(days.min())} to {count(days.max())}"
        else:
            spread = f"{count(days['upper' if verb == 'double' else 'lower'])} to never"
        return [
            f"{opening}: {with_span(growth, count)} percent a week.",
            f"At that rate, counts {verb} every {count(days['median'])} days ({spread}).",
        ]

    def state_now(self) -> list[str]:
        week, measure = self.next_week, self.fit.model.series.measure
        return [
            *([self._level()] if self.fit.gives_level else []),
            *self._direction(),
            f"Expect {count(float(week['median']))} {measure} in the next 7 days {span(week, count)}.",
        ]

    def headline(self) -> list[str]:
        if not self.chances_ahead:
            return self.state_now()
        two, four, eight = map(percent, self.chances_ahead)
        return [
            *self.state_now(),
            f"The chance of being under {self.fit.criterion[1]:g} on that scale is {two} in two "
            f"weeks, {four} in four and {eight} in eight.",
        ]

    # ---- What qualifies it ----

    def track_record(self) -> list[str]:
        """To go with any chance that favours safety."""
        if max(self.chances_ahead, default=0) <= 0.5:
            return []
        if self.fit.model.name != "adaptive":
            return ["This model allows no second wave, so its chances have been far too hopeful."]
        return [record_of_chances()]

    def other_scale(self) -> list[str]:
        if not self.fit.gives_level:
            return []
        if not self.fit.basis:
            return self.basis()
        if self.on_real_level:
            level = self.now(PAPER_SCALE)
            opening = "The paper's scale takes 65% of infections as confirmed, and gives"
        else:
            level = self.now(REAL_LEVEL)
            opening = "The paper takes 65% of infections as confirmed. The real level is"
        return [f"{opening} {amount(level['median'])} per 100,000 {span(level)}."]

    def hollow_safety(self) -> list[str]:
        """A sentence when the paper's criterion is met, but the real level is over its number."""
        if self.fit.threshold or not (self.fit.basis and self.fit.gives_dates):
            return []
        paper, real = (
            self.quantity(name)["median"][self.fit.model.series.end :]
            for name in (PAPER_SCALE, REAL_LEVEL)
        )
        if not ((paper < SAFE_LEVEL) & (real >= SAFE_LEVEL)).any():
            return []
        return [
            f"Being under {SAFE_LEVEL:g} on the paper's scale does not put the real level under "
            f"{SAFE_LEVEL:g}. --threshold sets a threshold on the real level."
        ]

    def safe_date(self) -> str:
        if withheld := self.withheld():
            return withheld[0]
        rows, sure = self.chances_by_monday(), percent(SURE_ENOUGH)
        doubtful = [k for k, (_, chance, _) in enumerate(rows) if chance < SURE_ENOUGH]
        first = max(doubtful, default=-1) + 1
        if first == len(rows):
            return f"There is no Monday from which the forecast's chance stays at {sure} or more."
        return f"The forecast's chance is {sure} or more from {rows[first][0]} to {rows[-1][0]}."

    def basis(self) -> list[str]:
        if not self.fit.gives_level:
            return []
        if not self.fit.basis:
            source = "the serosurvey" if getattr(self.fit.model, "survey", None) else "assumption"
            share = np.median(1 - self.fit.draws["D_I"] / self.fit.draws["D_C"])
            return [
                f"By {source}, {share:.0%} of infections are never confirmed. Counts cannot show it."
            ]
        sentences = [
            f"Each confirmed case now stands for "
            f"{with_span(interval(self.fit.draws['infections_per_case']))} infections, and "
            f"{with_span(self.now('infected_percent'))} percent of residents have been infected."
        ]
        if self.reinfected_percent["upper"] > 0:
            sentences.append(
                f"That counts reinfections, of {with_span(self.reinfected_percent)} percent of "
                "residents, and stops at 100."
            )
        return [*sentences, *self.fit.basis]

    # ---- Reopening ----

    def what_if(self) -> str:
        first = self.scenarios[0]
        if first.rise is not None:
            return (
                f"What if it reopens? We assume that R(t) climbs about {first.rise:g}% in six "
                "weeks. Data cannot confirm that."
            )
        usual = "its initial level" if self.fit.model.name == "paper" else f"{REOPENED_RT} or more"
        return f"What if it reopens? We assume {first.days} days with R(t) at {first.rt or usual}."

    def cost_table(self) -> list[tuple[str, ...]]:
        """Its headings, and then a row for each date."""
        until, days = self.trajectories["date"].max(), equal_time(self.scenarios[0])
        rows: list[tuple[str, ...]] = [
            ("Reopening on", f"Extra cases in {days} days", f"Extra cases by {until:%Y-%m-%d}")
        ]
        for date, costs in self.costs.set_index("quantity").groupby("date"):
            cells = (costs.loc[x] for x in ("excess_cases_equal_time", "excess_cases"))
            rows.append((f"{date:%Y-%m-%d}", *(with_span(cell, count) for cell in cells)))
        return rows

    def reopenings(self) -> list[str]:
        if not self.scenarios:
            return []
        rows = self.cost_table()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ("    ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
        return [self.what_if(), *(f"  {line}" for line in lines)]

    def lines(self) -> list[str]:
        sentences = [
            self.heading(),
            *self.withheld(),
            *self.headline(),
            *self.track_record(),
            *self.other_scale(),
        ]
        lines = [
            line
            for text in sentences
            for line in textwrap.wrap(text, LINE_WIDTH, break_on_hyphens=False)
        ]
        return [*lines, "", *self.reopenings()] if self.scenarios else lines
