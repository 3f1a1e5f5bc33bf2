"""The cost of reopening in words: each date against staying closed, over equal times.

Counted up to one common day, a later reopening would look cheaper only for having had less time.
"""

from dataclasses import dataclass

import pandas as pd

from sihc.projection import Reopening
from sihc_ext.common.fading import REOPENED_RT
from sihc_ext.region.answer.scenarios import equal_time
from sihc_ext.region.answer.spoken import count, points, span, with_span

CASES, PERCENT = "excess_cases_equal_time", "excess_percent_equal_time"
DATES_IN_A_ROW = 4


@dataclass(frozen=True)
class WhatIf:
    scenario: Reopening  # The first. The others differ only in their dates.
    costs: pd.DataFrame  # As from `Fit.reopening_cost`.
    by_papers_model: bool
    assumes_peak: bool  # Reopening then looks cheap, though closing may be what brings the peak.

    @property
    def days(self) -> int:
        """How long after each reopening its cases are counted."""
        return equal_time(self.scenario)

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
        for share, cases in zip(self._rows(PERCENT), self._rows(CASES), strict=True):
            median = points(share["median"])
            more = f"{'' if median.startswith('-') else '+'}{median}% {span(share, points)}"
            rows.append((f"{share['date']:%Y-%m-%d}", more, with_span(cases, count)))
        return rows

    @property
    def may_be_negative(self) -> bool:
        return any(round(row["lower"]) < 0 for row in self._rows(CASES))

    def caveat(self) -> str:
        return "This what-if assumes a peak." if self.assumes_peak else "This is only a what-if."

    def _in_cases(self) -> str:
        first, *later = (count(row["median"]) for row in self._rows(CASES))
        dates = f" for the first date, and {later[-1]} for the last" if later else ""
        return f"That is about {first} more{dates}."

    def lines(self) -> list[str]:
        lines, rows = [f"{self.question()} In the {self.days} days from each date:"], self.table()
        width = max(len(cell) for row in rows for cell in row[:2])
        for start in range(0, len(rows), DATES_IN_A_ROW):
            for k, label in enumerate(("Reopening on", "New cases   ")):
                cells = (row[k].ljust(width) for row in rows[start : start + DATES_IN_A_ROW])
                lines.append("  " + "   ".join([label, *cells]).rstrip())
        return [*lines, f"{self._in_cases()} {self.caveat()}"]
