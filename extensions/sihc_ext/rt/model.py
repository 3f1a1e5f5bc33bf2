"""Bind the renewal model to a series, and turn its unknowns into draws of R(t)."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sihc.chains import Target
from sihc.compiling import Array
from sihc.counts import DAY
from sihc_ext.common.lags import mean_days
from sihc_ext.rt.density import BLOCK_DAYS, BLOCKS, Data, log_density, renewal
from sihc_ext.rt.smoothing import draw_levels

UNSEEN_IMPORTS = 0.001  # A day. Without them, a case after a long silence would need an infinite R.
LEAST_NOISE_SD = 0.13  # Of log I(t). Transmission varies by the day, however many are infected.
INFECTIONS_PER_CASE, FEWEST_CASES = 2, 0.25  # A day, for the further noise of small numbers.
EARLY_GROWTH_SD = 3.0  # Per generation. It is wide, since the first day's R has a prior too.


@dataclass(frozen=True, eq=False)
class RenewalModel:
    """The days of infection that are estimated, and all that the density needs."""

    dates: pd.DatetimeIndex
    data: Data
    guess: Array  # Of each day's infections.

    @classmethod
    def of(
        cls, reports: pd.DataFrame, imported: pd.Series, generation: Array, delay: Array
    ) -> "RenewalModel":
        """Bind it to some counts.

        Parameters
        ----------
        reports
            Of local cases, with columns date, days, cases, log_share and log_share_sd.
        imported
            Imported cases on each day. They were infected one mean delay earlier.
        generation, delay
            Probabilities by lag in days, from 0.

        Returns
        -------
        RenewalModel
        """
        lag = round(mean_days(delay)) * DAY
        first = (reports["date"] - (reports["days"] - 1) * DAY).min()
        dates = pd.date_range(first - lag, reports["date"].max())
        last_day, days = dates.get_indexer(reports["date"]), reports["days"].to_numpy(np.int64)

        rates = reports["cases"] / np.exp(reports["log_share"]) / days
        daily = pd.Series(np.interp(range(len(dates)), last_day - (days - 1) / 2 - lag.days, rates))
        guess = daily.rolling(7, center=True, min_periods=1).mean().clip(lower=FEWEST_CASES)
        # The variance of a Poisson count's log. It is fixed in advance, so that the filter is exact.
        noise = np.log1p(1 / INFECTIONS_PER_CASE / guess.to_numpy()) + LEAST_NOISE_SD**2

        earlier = pd.date_range(dates[0] - (len(generation) - 1) * DAY, dates[-1])
        arrivals = imported.reindex(earlier + lag, fill_value=0.0).to_numpy(float)
        data = Data(
            generation,
            delay,
            EARLY_GROWTH_SD / mean_days(generation),
            np.convolve(arrivals, generation, "valid") + UNSEEN_IMPORTS,
            noise,
            np.array(dates.day_of_week, np.int64),
            np.array(last_day, np.int64),
            np.array(days),
            *(np.array(reports[name], float) for name in ("cases", "log_share", "log_share_sd")),
        )
        return cls(dates, data, guess.to_numpy())

    def target(self) -> Target:
        """The posterior, for NUTS."""
        standard = np.zeros(BLOCKS + math.ceil(len(self.dates) / BLOCK_DAYS))
        return Target(log_density, tuple(self.data), np.append(standard, np.log(self.guess)))

    def draw_rt(self, x: Array, rng: np.random.Generator) -> Array:
        """R(t), [draw, day], for points of the target, [draw, k]."""
        data = tuple(self.data)
        noisy, jump, drift = map(np.array, zip(*(renewal(one, data)[2:] for one in x), strict=True))
        return np.exp(draw_levels(noisy, self.data.noise, jump, drift, rng))
