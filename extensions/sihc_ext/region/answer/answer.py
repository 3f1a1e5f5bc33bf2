"""One region's answer, in a few plain sentences. The page and the tables hold the rest."""

import textwrap
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import pandas as pd

from sihc.counts import DAY
from sihc.projection import PER
from sihc.summaries import PAPER_SCALE, interval
from sihc_ext.region.adaptive.model import AdaptiveModel
from sihc_ext.region.adaptive.pull import weekly_counts
from sihc_ext.region.answer.outlook import Outlook
from sihc_ext.region.answer.reopening import WhatIf
from sihc_ext.region.answer.spoken import amount, count, percent, with_span
from sihc_ext.series.concerns import Cost, texts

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


def _in_words(chance: float, words: dict[str, float]) -> str:
    return next(text for text, least in words.items() if chance >= least)


@dataclass(frozen=True)
class Answer(Outlook):
    """What is true now, then what may come. A level is judged on the scale of its threshold."""

    @property
    def on_real_level(self) -> bool:
        return bool(self.fit.threshold and self.fit.basis)

    @property
    def _by_papers_model(self) -> bool:
        return self.fit.model.name == "paper"

    def heading(self) -> str:
        series, model = self.fit.series, ", by the paper's model" * self._by_papers_model
        return (
            f"{series.region or 'Your region'} on {series.end:%Y-%m-%d}, population "
            f"{self.fit.model.population:,}{model}. Brackets hold 95% intervals."
        )

    def criterion(self) -> str:
        scale = (
            "per 100,000 on the real level" if self.on_real_level else f"on the index of {PAPER}"
        )
        return f"{self.fit.criterion[1]:g} {scale}"

    def withheld(self) -> list[str]:
        if not self.fit.gives_level:
            return [self.fit.why_no_level]
        if not self.fit.sound:
            return ["No safe date or chance of being safe is given, because of the warning."]
        return list(texts(self.fit.concerns, Cost.CHANCE))

    # ---- What is true now ----

    def _counts(self) -> str:
        series = self.fit.series
        last, recent = series.reports["date"].max(), self.reported()
        kinds = set(recent.loc[recent["date"] > last - 7 * DAY, "kind"])
        when = "in the last 7 days" if last == series.end else f"in the week to {last:%Y-%m-%d}"
        when += ", so far" * ("incomplete" in kinds)
        when += ", odd reports aside" * bool(kinds - {"regular", "incomplete"})
        past = "".join(
            f"{count(week - 1)} {series.measure} {when}. " for week in weekly_counts(series, 1)
        )
        return f"{past}Expect {with_span(self.next_week, count)} in the next 7 days."

    def _standing(self) -> str:
        """How the level stands to its threshold. A fit that is in doubt must not call a place safe."""
        quantity, level = self.fit.criterion
        threshold = f"{'your' if self.fit.threshold else 'their'} threshold of {level:g}"
        if not self.fit.sound:
            return f"against {threshold}"
        if self.on_real_level and self.fit.bounds_level:
            is_over = self.now(quantity)["lower"] > level
            return f"{'over' if is_over else 'which may be under or over'} {threshold}"
        return f"{_in_words(self.under_now, STANDINGS)} {threshold}"

    def _real_level(self) -> str:
        """How many people are infectious, as far as the evidence can say."""
        level = self.now(REAL_LEVEL)
        people = level * self.fit.model.population / PER
        if self.fit.bounds_level:
            return (
                f"At least {count(people['lower'])} people ({amount(level['lower'])} per 100,000) "
                "are infectious but unidentified, perhaps far more"
            )
        return (
            f"About {count(people['median'])} people are infectious but unidentified: "
            f"{with_span(level)} per 100,000"
        )

    def _level(self) -> list[str]:
        index = f"Tian et al.'s index, not a count of people, is {with_span(self.now(PAPER_SCALE))}"
        if not self.fit.basis:
            return [f"{index}, {self._standing()}.", *self.basis()]
        if self.on_real_level:
            return [f"{self._real_level()}, {self._standing()}.", f"{index}."]
        return [f"{self._real_level()}.", f"{index}, {self._standing()}."]

    def rt_meaning(self, day: str = "that day") -> str:
        """Which infections R(t) speaks of, and what it assumes. The paper's model has its own R."""
        if not isinstance(model := self.fit.model, AdaptiveModel):
            return ""
        return f"for the infections reported {day}, with a generation time of {model.generation}"

    def _direction(self) -> list[str]:
        way = _in_words(self.growing, DIRECTIONS)
        opening = f"The epidemic {way} ({percent(self.growing)} chance of growth)"
        if "rt" in self.fit.quantities:
            meaning = self.rt_meaning(f"on {self.fit.series.end:%Y-%m-%d}")
            rt = f"R(t) is {with_span(self.now('rt'), '{:.2f}'.format)} {meaning}"
            return [f"{opening}: {rt.strip()}."]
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
        return [
            self._counts(),
            *self._direction(),
            *(self._level() if self.fit.gives_level else []),
        ]

    # ---- What may come ----

    def _turn(self) -> tuple[str, pd.Timestamp] | None:
        """A "peak" or a "rebound" in the forecast's median, against today's trend, and its date."""
        ahead = self.quantity("expected_cases")["median"][self.fit.series.end :]
        if self.growing >= 0.3 and ahead.max() > REVERSAL * ahead.iloc[-1]:
            return "peak", ahead.idxmax()
        if self.growing < 0.7 and ahead.iloc[-1] > REVERSAL * ahead.min():
            return "rebound", ahead.idxmin()
        return None

    def assumption(self) -> list[str]:
        """What the forecast assumes, where that is a turn which the counts do not show."""
        if not (turn := self._turn()):
            return []
        (name, date), measure = turn, self.fit.series.measure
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
            *self.papers_record(),
        ]

    def ahead(self) -> list[str]:
        return [*self.assumption(), *self._chances()]

    def headline(self) -> list[str]:
        return [*self.state_now(), *self.ahead()]

    def papers_record(self) -> list[str]:
        """To go with any hopeful chance by the paper's model."""
        hopeful = self._by_papers_model and (self.chances["probability"] > 0.5).any()
        return [PAPERS_RECORD] if hopeful else []

    # ---- What qualifies it ----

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
        per_case = interval(self.fit.draws["infections_per_case"])
        infected = self.now("infected_percent")
        if self.fit.bounds_level:
            least = (
                f"Each confirmed case now stands for at least {amount(float(per_case['lower']))} infections, "
                f"and at least {amount(infected['lower'])}% of residents have been infected."
            )
            return [least, *self.fit.basis]
        sentences = [
            f"Each confirmed case now stands for {with_span(per_case)} infections, and "
            f"{with_span(infected)} percent of residents have been infected."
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
        return WhatIf(self.scenarios[0], self.costs, self._by_papers_model, peaks)

    def reopenings(self) -> list[str]:
        return self.reopening.lines() if self.reopening else []

    def lines(self) -> list[str]:
        sentences = [self.heading(), *self.state_now(), *self.ahead(), *self.withheld()]
        wrap = textwrap.TextWrapper(LINE_WIDTH, break_on_hyphens=False).wrap
        lines = [line for text in sentences for line in wrap(text)]
        return [*lines, "", *self.reopenings()] if self.scenarios else lines

    def warnings(self) -> list[str]:
        """The fit's warnings, less those that `lines` has in their place."""
        return [text for text in self.fit.warnings if text not in self.withheld()]

    def summary(self) -> str:
        return "\n".join([*(f"Warning: {text}" for text in self.warnings()), *self.lines()])
