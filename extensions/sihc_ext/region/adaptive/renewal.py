"""R(t) by the renewal equation, from a fitted curve of cases c(t) and a generation time w:

    R(t) = c(t) / sum over s of w(s) c(t - s)

This is the R of `sihc rt` with no delay, so it is that of the infections reported on day t. The
compartments' own R would imply an exponential generation time.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from sihc.compiling import Array
from sihc_ext.common.lags import gamma_lags, growth_rate

# An unknown sd takes each of these shares of the mean in a third of the draws. They span those of
# the known generation times below.
UNKNOWN_SDS = (0.3, 0.5, 0.7)
OMICRON = pd.Timestamp("2022-01-01")


@dataclass(frozen=True)
class GenerationTime:
    """The days from one infection to the next: a gamma distribution, whose sd may be unknown."""

    mean: float
    sd: float | None

    def __str__(self) -> str:
        low, high = (f"{share * self.mean:.2g}" for share in (UNKNOWN_SDS[0], UNKNOWN_SDS[-1]))
        return f"{self.mean:g} days (sd {f'{self.sd:g}' if self.sd else f'{low} to {high}'})"

    @cached_property
    def weights(self) -> list[Array]:
        """The probabilities by lag from 0, for each sd that it may have."""
        sds = [self.sd] if self.sd else [share * self.mean for share in UNKNOWN_SDS]
        return [gamma_lags("generation", self.mean, sd, shortest=1) for sd in sds]

    def growth_rate(self, rt: float) -> float:
        """The steady growth per day that has this R."""
        return float(np.median([growth_rate(rt, weights) for weights in self.weights]))

    def rt(self, curves: Array) -> Array:
        """R(t) of each curve, [draw, day]. Before its first day, a curve grew as it did on that day."""
        curves, rt = np.maximum(curves, np.finfo(float).tiny), np.empty(curves.shape)
        for k, weights in enumerate(self.weights):
            own = curves[k :: len(self.weights)]
            before = own[:, :1] * (own[:, 1:2] / own[:, :1]) ** np.arange(1 - len(weights), 0)
            recent = sliding_window_view(np.hstack([before, own]), len(weights), axis=1)
            rt[k :: len(self.weights)] = own / (recent @ weights[::-1])
        return rt


# docs/rt.md has the sources.
COVID_IN_2020, COVID_SINCE_OMICRON = GenerationTime(5.2, 1.7), GenerationTime(2.9, 1.6)
OTHER_DISEASES = {"flu": GenerationTime(2.6, 1.5), "rsv": GenerationTime(7.5, None)}


def usual_generation(disease: str | None, last_day: pd.Timestamp) -> GenerationTime:
    """The published generation time of the disease, or else that of COVID-19 at the time."""
    covid = COVID_IN_2020 if last_day < OMICRON else COVID_SINCE_OMICRON
    return OTHER_DISEASES.get(disease or "covid", covid)
