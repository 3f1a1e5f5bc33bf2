"""The log reports as a linear function of daily growth: the stand-in for the adaptive model.

    log(a report's cases a day) = the mean over its days of (log cases on day 0 + growth so far)

With a normal prior on growth and normal noise, everything about it is known in closed form.
`guide.py` uses it to choose the sampler's coordinates, and `late_reports/shape.py` to weigh hypotheses.
"""

from typing import NamedTuple

import numpy as np

from sihc.compiling import Array


class LinearReports(NamedTuple):
    averaging: Array  # [report, day]: from daily values to each report's mean of them.

    @classmethod
    def of(cls, starts: np.ndarray, ends: np.ndarray, days: int) -> "LinearReports":
        """A report covers the days from its start up to, but not including, its end."""
        inside = (np.arange(days) >= starts[:, None]) & (np.arange(days) < ends[:, None])
        return cls(inside / (ends - starts)[:, None])

    @property
    def summing(self) -> Array:
        """[report, day]: from daily growth to the log reports."""
        return np.cumsum(self.averaging[:, ::-1], axis=1)[:, ::-1]

    def from_growth(self, covariance: Array) -> Array:
        """The covariance of the log reports, from that of daily growth."""
        summing = self.summing
        return summing @ covariance @ summing.T

    def from_factors(self, covariance: Array) -> Array:
        """The same, from that of the logs of factors that each act on one day's cases."""
        return self.averaging @ covariance @ self.averaging.T
