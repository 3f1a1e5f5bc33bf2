"""Surveys of a random sample: antibodies show who has been infected, and PCR tests who is now."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sihc.counts import as_date
from sihc.errors import InputError
from sihc_ext.series.case_series import CaseSeries

Z_95 = 1.96


class Survey(NamedTuple):
    """The percent of residents who tested positive, and its 95% interval, on its middle day."""

    kind: str  # "serosurvey" or "prevalence survey".
    date: pd.Timestamp
    estimate: float
    lower: float
    upper: float

    @classmethod
    def of(cls, kind: str, given: Any) -> "Survey":
        try:
            date, *numbers = given
            estimate, lower, upper = (float(str(number).rstrip("%")) for number in numbers)
        except (TypeError, ValueError):
            raise InputError(f"A {kind} is a date, an estimate, and two bounds.") from None
        if not 0 <= lower < estimate < upper <= 100:
            raise InputError(f"A {kind} needs 0 <= lower < estimate < upper <= 100, in percent.")
        return cls(kind, as_date(date, f"{kind} date"), estimate, lower, upper)

    @classmethod
    def all_of(cls, kind: str, given: Any) -> list["Survey"]:
        """From None, one survey, or a sequence or table of them."""
        rows = given.itertuples(index=False) if isinstance(given, pd.DataFrame) else given
        rows = [] if rows is None else list(rows) if np.iterable(rows) else [rows]
        several = all(np.iterable(row) and not isinstance(row, str) for row in rows)
        return [cls.of(kind, row) for row in (rows if several else [rows])]

    @property
    def log_sd(self) -> float:
        if self.lower == 0:
            return math.log(self.upper / self.estimate) / Z_95
        return math.log(self.upper / self.lower) / (2 * Z_95)

    def outside(self, start: pd.Timestamp, end: pd.Timestamp) -> InputError:
        return InputError(
            f"The {self.kind} date {self.date:%Y-%m-%d} is outside the data, whose cases run "
            f"from {start:%Y-%m-%d} to {end:%Y-%m-%d}."
        )

    def too_low(self, confirmed: float) -> InputError:
        return InputError(
            f"The {self.kind}'s {self.estimate:g}% is no more than the {confirmed:.2f}% that the "
            "confirmed cases alone imply. Give it in percent, as 5.2 and not 0.052."
        )

    def per_case(self, series: CaseSeries, population: int) -> tuple[float, float]:
        """For the paper's scale: the log of (C + H) / C on the survey's date, and its sd."""
        if not series.start <= self.date <= series.end:
            raise self.outside(series.start, series.end)
        days = (series.dates - self.date).days
        confirmed = 100 * float(np.interp(0, days, series.cumulative)) / population
        if self.estimate <= confirmed:
            raise self.too_low(confirmed)
        return math.log(self.estimate / confirmed), self.log_sd
