"""An antibody survey, as evidence on how many people are infected for each confirmed case."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sihc.data.series import CaseSeries, as_date
from sihc.errors import InputError


class Serosurvey(NamedTuple):
    """The percent of residents with antibodies, and its 95% interval."""

    date: pd.Timestamp
    estimate: float
    lower: float
    upper: float

    @classmethod
    def of(cls, given: Any) -> "Serosurvey":
        try:
            date, *numbers = given
            estimate, lower, upper = (float(str(number).rstrip("%")) for number in numbers)
        except (TypeError, ValueError):
            raise InputError("A serosurvey is a date, an estimate, and two bounds.") from None
        if not 0 < lower < estimate < upper <= 100:
            raise InputError("A serosurvey needs 0 < lower < estimate < upper <= 100, in percent.")
        return cls(as_date(date, "serosurvey date"), estimate, lower, upper)

    def per_case(self, series: CaseSeries, population: int) -> tuple[float, float]:
        """The log of (C + H) / C on the survey's date, and its sd. I has no antibodies yet."""
        if not series.start <= self.date <= series.end:
            raise InputError(
                f"The serosurvey date {self.date:%Y-%m-%d} is outside the data, whose cases run "
                f"from {series.start:%Y-%m-%d} to {series.end:%Y-%m-%d}."
            )
        days = (series.dates - self.date).days
        confirmed = 100 * float(np.interp(0, days, series.cumulative)) / population
        if self.estimate <= confirmed:
            raise InputError(
                f"The serosurvey's {self.estimate:g}% is no more than the {confirmed:.2f}% already "
                "confirmed by its date. Give it in percent, as 5.2 and not 0.052."
            )
        return math.log(self.estimate / confirmed), math.log(self.upper / self.lower) / (2 * 1.96)
