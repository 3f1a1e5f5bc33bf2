"""From one snapshot: do the newest reports leave the trend faster than an epidemic can?

A quick Gaussian model of the log reports has a smooth trend, weekday effects and noise. Its
evidence is compared with and without each of many shortfalls, and of a few one-report jumps.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import logsumexp, softmax

from sihc.compiling import Array
from sihc.models.dynamics import DAYS_TO_CONFIRM, DAYS_TO_HEAL
from sihc.region.adaptive import Tuning, covariances

JUDGED_DAYS = 84
REACHES = (1, 2, 3, 4, 5, 7, 10, 14, 21)  # Days.
DEPTHS = (0.3, 0.45, 0.6, 0.75, 0.87, 0.95, 0.99)  # The share missing on the last day.
JUMPS = (2.0, 2.8, 4.0)
# The ordinary tails: each volatility of g and weekday effect's sd, with each sd of a day's noise.
BACKGROUNDS = tuple(product((0.07, 0.15, 0.3, 0.6), (0.08, 0.35)))
NOISES = np.array([0.03, 0.06, 0.1, 0.16, 0.24, 0.35, 0.5, 0.75, 1.1])


class Evidence(NamedTuple):
    """Log Bayes factors against an ordinary tail, and what each departure would be if real."""

    for_shortfall: float
    log_share: Array  # For every report.
    reach: int  # Days. The shortfall goes no further back, nine times in ten.
    for_jump: float
    log_jump: float


def _shortfalls(ages: np.ndarray, reaches: tuple[int, ...]) -> tuple[Array, np.ndarray]:
    """Shares reported, [shape, day], and each shape's reach. Dips are flat, and delays are not."""
    shares, reached = [], []
    for reach, depth in product(reaches, DEPTHS):
        left = np.clip(1 - ages / reach, 0, 1)
        for shape in (np.ceil(left), 1 - (1 - left) ** 2, left, left**2, left**4):
            shares.append(1 - depth * shape)
            reached.append(reach)
    return np.array(shares), np.array(reached)


def weigh_tail(regular: pd.DataFrame, reach: int | None = None) -> Evidence:
    """`regular` has columns date, days and cases. `reach` fixes how far a shortfall goes back."""
    newest = (regular["date"].iloc[-1] - regular["date"]).dt.days.to_numpy()
    judged = newest < JUDGED_DAYS
    newest = newest[judged]
    covered, cases = (regular.loc[judged, name].to_numpy() for name in ("days", "cases"))
    ages = np.arange((newest + covered).max())[::-1]
    averaging = ((ages >= newest[:, None]) & (ages < (newest + covered)[:, None])) / covered[
        :, None
    ]

    growth, reporting = covariances(len(ages), Tuning.smoothness, Tuning.reporting_half_life)
    summing = np.cumsum(averaging[:, ::-1], axis=1)[:, ::-1] * (
        1 / DAYS_TO_CONFIRM + 1 / DAYS_TO_HEAL
    )
    trend = summing @ growth @ summing.T
    weekdays = averaging @ (np.subtract.outer(ages, ages) % 7 == 0) @ averaging.T
    # A low count is judged by the chance in what was due, as well as by its own.
    due = pd.Series(cases / covered).rolling(7, min_periods=1).mean().to_numpy() * covered
    fixed = 25 + Tuning.reporting_sd**2 * averaging @ reporting @ averaging.T
    fixed += np.diag(((cases + 0.5) * (due + 0.5)) ** -0.5)

    shares, reached = _shortfalls(ages, (reach,) if reach else REACHES)
    shortfalls, jumps = np.log(shares @ averaging.T), np.outer(np.log(JUMPS), newest == 0)
    log_rates = np.log((cases + 0.5) / covered)
    departures = np.vstack([np.zeros(len(cases)), jumps, shortfalls])
    residuals = log_rates - log_rates.mean() - departures
    fits, scale = [], np.sqrt(covered)
    for volatility, weekday_sd in BACKGROUNDS:
        # On these axes, the noise only adds to each variance.
        covariance = fixed + volatility**2 * trend + weekday_sd**2 * weekdays
        variances, axes = np.linalg.eigh(covariance * np.outer(scale, scale))
        noisy = np.add.outer(variances, NOISES**2)
        squares = (residuals * scale @ axes) ** 2 @ (1 / noisy)
        fits.append(-0.5 * (squares + np.log(noisy).sum(axis=0)))
    evidence = logsumexp(np.hstack(fits), axis=1)
    for_jumps, for_shortfalls = np.split(evidence[1:] - evidence[0], [len(JUMPS)])

    chances, log_share = softmax(for_shortfalls), np.zeros(len(regular))
    log_share[judged] = chances @ shortfalls
    return Evidence(
        for_shortfall=logsumexp(for_shortfalls) - np.log(len(shortfalls)),
        log_share=log_share,
        reach=int(reached[np.searchsorted(np.cumsum(chances), 0.9)]),
        for_jump=logsumexp(for_jumps) - np.log(len(JUMPS)),
        log_jump=float(softmax(for_jumps) @ np.log(JUMPS)),
    )
