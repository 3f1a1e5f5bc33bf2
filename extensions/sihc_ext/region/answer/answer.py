"""One region's answer, in a few plain sentences. The page and the tables hold the rest."""

import textwrap
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import pandas as pd

from sihc.data.concerns import Cost, texts
from sihc.data.series import DAY
from sihc.models.base import PER
from sihc.models.dynamics import GENERATION_DAYS
from sihc.posterior.decisions import PAPER_SCALE, SAFE_LEVEL
from sihc.posterior.summaries import interval
from sihc_ext.region.adaptive.pull import weekly_counts
from sihc_ext.region.answer import record
from sihc_ext.region.answer.outlook import Outlook
from sihc_ext.region.answer.reopening import WhatIf
from sihc_ext.region.answer.spoken import count, percent, with_span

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


# Each with the least chance of being under the threshold now that it stands for.
STANDINGS = {
    "under": 0.975,
    "probably under": 0.7,
    "close to": 0.3,
    "probably over": 0.025,
    "over": 0,
}
REVERSAL = 1.2  # The forecast is said to turn if its median moves back by this factor.
PAPER = "Tian et al. (2020)"
PAPERS_RECORD = "This model allows no second wave, so its chances have been far too hopeful."
EXPONENTIAL = "This R(t) assumes an exponential generation time. For one to quote, use sihc rt."


def _in_words(chance: float, words: dict[str, float]) -> str:
    return next(text for text, least in words.items() if chance >= least)


@dataclass(frozen=True)
class Answer(Outlook):
    """What is true now, then what may come. The level to quote is on the scale of the threshold."""

    @property
    def on_real_level(self) -> bool:
        return bool(self.fit.threshold and self.fit.basis)

    @property
    def _by_papers_model(self) -> bool:
        return self.fit.model.name == "paper"

    def heading(self) -> str:
        series, model = self.fit.model.series, ", by the paper's model" * self._by_papers_model
        return (
            f"{series.region or 'Your region'} on {series.end:%Y-%m-%d}, population "
            f"{self.fit.model.population:,}{model}. Brackets hold 95% intervals."
        )

    def criterion(self) -> str:
        scale = "the real level" if self.on_real_level else f"the scale of {PAPER}"
        return f"{self.fit.criterion[1]:g} per 100,000 on {scale}"

    def withheld(self) -> list[str]:
        if not self.fit.gives_level:
            return [self.fit.why_no_level]
        if not self.fit.sound:
            return ["No safe date or chance of being safe is given, because of the warning."]
        return list(texts(self.fit.concerns, Cost.CHANCE))

    # ---- What is true now ----

    def _counts(self) -> str:
        series = self.fit.model.series
        last, recent = series.reports["date"].max(), self.reported()
        kinds = set(recent.loc[recent["date"] > last - 7 * DAY, "kind"])
        when = "in the last 7 days" if last == series.end else f"in the week to {last:%Y-%m-%d}"
        when += ", so far" * ("incomplete" in kinds)
        when += ", odd reports aside" * bool(kinds - {"regular", "incomplete"})
        past = "".join(
            f"{count(week - 1)} {series.measure} {when}. " for week in weekly_counts(series, 1)
        )
        return f"{past}Expect {with_span(self.next_week, count)} in the next 7 days."

    def _level(self) -> list[str]:
        level = self.now(self.fit.criterion[0])
        people = count(level["median"] * self.fit.model.population / PER)
        threshold = f"{self.fit.criterion[1]:g}" + f", from {PAPER}" * (not self.fit.threshold)
        # A fit that is in doubt must not call a place safe.
        standing = f"That is {_in_words(self.under_now, STANDINGS)} the threshold of {threshold}."
        if not self.fit.sound:
            standing = f"The threshold is {threshold}."
        return [
            f"About {people} people are infectious but not yet identified: {with_span(level)} per "
            "100,000.",
            " ".join([standing, *self.other_scale()]),
        ]

    def rt_caveat(self) -> list[str]:
        """Where the generation time is not the paper's, whose compartments give it its shape."""
        days = getattr(self.fit.model, "generation_days", GENERATION_DAYS)
        return [EXPONENTIAL] if days != GENERATION_DAYS and "rt" in self.fit.quantities else []

    def _direction(self) -> list[str]:
        way = _in_words(self.growing, DIRECTIONS)
        opening = f"The epidemic {way} ({percent(self.growing)} chance of growth)"
        if "rt" in self.fit.quantities:
            return [
                f"{opening}: R(t) is {with_span(self.now('rt'), '{:.2f}'.format)}.",
                *self.rt_caveat(),
            ]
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

    def other_scale(self) -> list[str]:
        """Which of the two levels to quote, and what the other one is."""
        if not self.fit.gives_level:
            return []
        if not self.fit.basis:
            return self.basis()
        if self.on_real_level:
            return [
                f"Quote this level: it allows for missed infections. Taking 65% of them as "
                f"confirmed, as {PAPER} do, gives {with_span(self.now(PAPER_SCALE))}."
            ]
        return [
            "Quote this level: like the threshold, it takes 65% of infections as confirmed. The real "
            f"level may be {with_span(self.now(REAL_LEVEL))}."
        ]

    def state_now(self) -> list[str]:
        return [
            self._counts(),
            *self._direction(),
            *(self._level() if self.fit.gives_level else []),
        ]

    # ---- What may come ----

    def _turn(self) -> tuple[str, pd.Timestamp] | None:
        """A "peak" or a "rebound" in the forecast's median, against today's trend, and its date."""
        ahead = self.quantity("expected_cases")["median"][self.fit.model.series.end :]
        if self.growing >= 0.3 and ahead.max() > REVERSAL * ahead.iloc[-1]:
            return "peak", ahead.idxmax()
        if self.growing < 0.7 and ahead.iloc[-1] > REVERSAL * ahead.min():
            return "rebound", ahead.idxmin()
        return None

    def assumption(self) -> list[str]:
        """What the forecast assumes, where that is a turn which the counts do not show."""
        if not (turn := self._turn()):
            return []
        (name, date), measure = turn, self.fit.model.series.measure
        return [
            f"The forecast assumes a {name}: that {measure} {'fall' if name == 'peak' else 'rise'} "
            f"from about {date:%Y-%m-%d}. The counts show none yet."
        ]

    def _chances(self) -> list[str]:
        if not self.chances_ahead:
            return []
        two, four, eight = map(percent, self.chances_ahead)
        return [
            f"The chance of being under {self.fit.criterion[1]:g} is {two} in two weeks, {four} in "
            f"four and {eight} in eight.",
            *self.track_record(),
        ]

    def ahead(self) -> list[str]:
        return [*self.assumption(), *self._chances()]

    def headline(self) -> list[str]:
        return [*self.state_now(), *self.ahead()]

    def track_record(self, pooled: bool = False) -> list[str]:
        """How the furthest chance that favours safety has fared, or with `pooled` all such chances."""
        if not (hopeful := [chance for chance in self.chances_ahead if chance > 0.5]):
            return []
        if self._by_papers_model:
            return [PAPERS_RECORD]
        if pooled:
            return [record.sentence("over 50%", (0.5, 1))]
        return [record.sentence(f"like that {percent(hopeful[-1])}", record.band_of(hopeful[-1]))]

    def papers_record(self) -> list[str]:
        """To go with a table of chances by the paper's model, which has no record by band."""
        hopeful = self._by_papers_model and (self.chances["probability"] > 0.5).any()
        return [PAPERS_RECORD] if hopeful else []

    def record_by_band(self) -> list[tuple[str, str, float, float]]:
        """For each scenario and band of its chances over 50%: the shares that came true."""
        hopeful = self.chances[self.chances["probability"] > 0.5]
        bands = {(row.scenario, record.band_of(row.probability)) for row in hopeful.itertuples()}
        return [
            (scenario, f"{100 * band[0]:.0f} to {band[1]:.0%}", *record.came_true(band, scenario))
            for scenario, band in sorted(bands)
            if not self._by_papers_model
        ]

    # ---- What qualifies it ----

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
            f"Being under {SAFE_LEVEL:g} on their scale does not put the real level under "
            f"{SAFE_LEVEL:g}. --threshold sets a threshold on the real level."
        ]

    def safe_date(self) -> str:
        if withheld := self.withheld():
            return withheld[0]
        rows, sure = self.chances_by_monday(), percent(SURE_ENOUGH)
        runs = groupby(rows, lambda row: round(row[1], 2) >= SURE_ENOUGH)  # As the table rounds.
        spans = [[row[0] for row in run] for is_sure, run in runs if is_sure]
        if not spans:
            return f"The forecast's chance is under {sure} on every Monday."
        held = " and ".join(f"from {x[0]} to {x[-1]}" if x[1:] else f"on {x[0]}" for x in spans)
        later = "" if spans[-1][-1] == rows[-1][0] else " After that it is lower."
        return f"The forecast's chance is {sure} or more {held}.{later}"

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

    # ---- All of it ----

    @property
    def reopening(self) -> WhatIf | None:
        if not self.scenarios:
            return None
        peaks = (turn := self._turn()) is not None and turn[0] == "peak"
        return WhatIf(self.scenarios[0], self.costs, self.until, self._by_papers_model, peaks)

    def what_if(self) -> str:
        return self.reopening.question() if self.reopening else ""

    def cost_table(self) -> list[tuple[str, ...]]:
        """Its headings, and then a row for each date."""
        rows = self.reopening.table() if self.reopening else []
        return [("Reopening on", "More new cases", "As a number"), *rows]

    def reopenings(self) -> list[str]:
        return self.reopening.lines() if self.reopening else []

    def lines(self) -> list[str]:
        sentences = [self.heading(), *self.state_now(), *self.ahead(), *self.withheld()]
        lines = [
            line
            for text in sentences
            for line in textwrap.wrap(text, LINE_WIDTH, break_on_hyphens=False)
        ]
        return [*lines, "", *self.reopenings()] if self.scenarios else lines

    def warnings(self) -> list[str]:
        """The fit's warnings, less those that `lines` has in their place."""
        return [text for text in self.fit.warnings if text not in self.withheld()]

    def summary(self) -> str:
        return "\n".join([*(f"Warning: {text}" for text in self.warnings()), *self.lines()])
