"""The cost of reopening in words: each date against staying closed, up to one common day."""

from dataclasses import dataclass

import pandas as pd

from sihc.models.base import Reopening
from sihc_ext.common.fading import REOPENED_RT
from sihc_ext.region.answer.spoken import count, points, span, with_span

PERCENT = "excess_percent_of_new"
DATES_IN_A_ROW = 4


@dataclass(frozen=True)
class WhatIf:
    scenario: Reopening  # The first. The others differ only in their dates.
    costs: pd.DataFrame  # As from `Fit.reopening_cost`.
    until: pd.Timestamp
    by_papers_model: bool
    assumes_peak: bool  # Reopening then looks cheap, though closing may be what brings the peak.

    def _rows(self, quantity: str) -> list[pd.Series]:
        return [row for _, row in self.costs[self.costs["quantity"] == quantity].iterrows()]

    def question(self) -> str:
        """It holds the assumption, so that no cost is read without it."""
        if self.scenario.rise is not None:
            return (
                f"What if it reopens, and R(t) climbs about {self.scenario.rise:g}% in six weeks?"
            )
        usual = "as at first" if self.by_papers_model else f"at {REOPENED_RT} or more"
        level = f"at {self.scenario.rt}" if self.scenario.rt else usual
        return f"What if it reopens, with R(t) {level} for {self.scenario.days} days?"

    def table(self) -> list[tuple[str, str, str]]:
        """For each date: the date, the percent more new cases, and their number."""
        rows = []
        for share, cases in zip(self._rows(PERCENT), self._rows("excess_cases"), strict=True):
            median = points(share["median"])
            more = f"{'' if median.startswith('-') else '+'}{median}% {span(share, points)}"
            rows.append((f"{share['date']:%Y-%m-%d}", more, with_span(cases, count)))
        return rows

    @property
    def may_be_negative(self) -> bool:
        return any(round(row["lower"]) < 0 for row in self._rows("excess_cases"))

    def waiting(self) -> str:
        first, last = (self._rows(PERCENT)[k] for k in (0, -1))
        caveat = "This is a what-if, which data cannot confirm."
        if self.assumes_peak:
            caveat = "This is a what-if, and it assumes a peak."
        if not (days := (last["date"] - first["date"]).days):
            return caveat
        sooner, later = points(first["median"]), points(last["median"])
        if sooner == later:
            return f"Waiting {days} days makes little difference. {caveat}"
        verb = "cuts" if last["median"] < first["median"] else "raises"
        return f"Waiting {days} days {verb} the extra from {sooner}% to {later}%. {caveat}"

    def lines(self) -> list[str]:
        lines, rows = (
            [f"{self.question()} By {self.until:%Y-%m-%d}, against staying closed:"],
            self.table(),
        )
        width = max(len(cell) for row in rows for cell in row[:2])
        for start in range(0, len(rows), DATES_IN_A_ROW):
            for k, label in enumerate(("Reopening on", "New cases   ")):
                cells = (row[k].ljust(width) for row in rows[start : start + DATES_IN_A_ROW])
                lines.append("  " + "   ".join([label, *cells]).rstrip())
        return [*lines, self.waiting()]
