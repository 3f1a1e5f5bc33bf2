"""From one snapshot: how well do a real turn, late reports and a backlog each fit the newest counts?

A quick Gaussian model of the log reports stands in for the adaptive model:

    log(cases a day) = trend + recent change + weekday effect + noise + departure

The departure is zero if the reports are final, the log of the share that is in if they are late,
and a jump in the last few if they hold a backlog. All else is averaged over, alike for all three.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import logsumexp, softmax

from sihc.compiling import Array
from sihc.dynamics import GENERATION_DAYS
from sihc_ext.region.adaptive.linear_reports import LinearReports
from sihc_ext.region.adaptive.tuning import Tuning, covariances
from sihc_ext.series.reports import BACKLOG_FACTOR, LONGEST_BACKLOG_DAYS

JUDGED_DAYS = 84
VOLATILITIES, WEEKDAY_SDS = (0.07, 0.15, 0.3, 0.6), (0.08, 0.35)
NOISES = np.array([0.03, 0.06, 0.1, 0.16, 0.24, 0.35, 0.5, 0.75, 1.1])  # The sd of a day's log.
LEVEL_VARIANCE = 25.0  # So wide that the level is left to the counts.


class Change(NamedTuple):
    """What may have changed over the last `days`, in a file whose reports are final."""

    days: int
    bend: float  # Daily growth takes a random walk, whose whole sd is this.
    scatter: float  # The sd that erratic reporting adds to a day's log.
    chance: float


# The chances are fitted to the tuning countries' peaks, by benchmarks/tune_turns.py.
CHANGES = (
    Change(1, 0.0, 0.0, 0.22),
    Change(14, 0.03, 0.0, 0.25),
    Change(28, 0.12, 0.0, 0.08),
    Change(28, 0.24, 0.0, 0.36),
    Change(14, 0.24, 0.0, 0.02),
    Change(7, 0.06, 0.5, 0.01),
    Change(14, 0.12, 0.5, 0.03),
    Change(14, 0.06, 0.25, 0.03),
)

REACHES = (1, 2, 3, 4, 5, 7, 10, 14)  # How many days back a shortfall goes.
DEPTHS = (0.3, 0.45, 0.6, 0.75, 0.87, 0.95, 0.99)  # The share missing on the last day.
# The missing shares add up to the mean delay. Six days is also a week with only its first day in.
LONGEST_MEAN_DELAY = 6.1
LONGEST_DIP = 4  # Days: a long holiday weekend. A part week is a dip in one report.
# A guess may fill a dip. It may not turn a peak into a far higher one, by carrying fast growth on.
MOST_OVER_BUSIEST_WEEK = 1.5
WELL_SHORT = 0.75  # The last report's share, at most. A milder shortfall is left to the noise.
JUMPS = np.array([2.0, 2.8, 4.0, 6.0, 10.0, 20.0, 50.0, 200.0])
JUMP_CHANCES = softmax(-np.log(JUMPS))  # The larger, the rarer.
# A backlog that is spread over days, beside one in the last report alone. It must be as large as
# `series/reports.py` asks of an older one, since testing often steps up by less, and stays there.
SPREAD_BACKLOGS = 0.2
NEARLY_EMPTY = 0.05  # Of the least that the same weekday brought in the three weeks before.


class Evidence(NamedTuple):
    """Log Bayes factors against final reports, and what each departure would be if it were real."""

    for_shortfall: float
    log_share: Array  # For every report.
    reach: int  # Days. The shortfall goes no further back, nine times in ten.
    for_jump: float
    log_jump: Array  # For every report.


class Reports(NamedTuple):
    """The reports of the judged days, as the Gaussian model has them."""

    ages: np.ndarray  # Of each day, counted back from the last.
    linear: LinearReports
    days: np.ndarray
    cases: np.ndarray

    @classmethod
    def of(cls, regular: pd.DataFrame) -> "Reports":
        newest = (regular["date"].iloc[-1] - regular["date"]).dt.days.to_numpy()
        judged = newest < JUDGED_DAYS
        days, cases = (regular.loc[judged, name].to_numpy() for name in ("days", "cases"))
        span = (newest[judged] + days).max()
        ends = span - newest[judged]
        return cls(np.arange(span)[::-1], LinearReports.of(ends - days, ends, span), days, cases)


def _covariances(reports: Reports, change: Change) -> Iterator[Array]:
    """Of the log reports without their noise, for each volatility and size of weekday effects."""
    ages, linear, days, cases = reports
    growth, reporting = covariances(len(ages), Tuning.smoothness, Tuning.reporting_half_life)
    trend = linear.from_growth(growth) / GENERATION_DAYS**2
    weekdays = linear.from_factors(1.0 * (np.subtract.outer(ages, ages) % 7 == 0))
    walked = np.maximum(1 - ages / change.days, 0)
    # A low count is judged by the chance in what was due, as well as by its own.
    due = pd.Series(cases / days).rolling(7, min_periods=1).mean().to_numpy() * days
    fixed = LEVEL_VARIANCE + np.diag(((cases + 0.5) * (due + 0.5)) ** -0.5)
    fixed += change.bend**2 * linear.from_growth(np.minimum.outer(walked, walked))
    scatter = change.scatter**2 * np.diag(ages < change.days)
    fixed += linear.from_factors(Tuning.reporting_sd**2 * reporting + scatter)
    for volatility, weekday_sd in product(VOLATILITIES, WEEKDAY_SDS):
        yield fixed + volatility**2 * trend + weekday_sd**2 * weekdays


def _log_evidence(reports: Reports, departures: Array, change: Change) -> Array:
    """For each row of `departures`, [departure, report], up to one constant."""
    log_rates, scale = np.log((reports.cases + 0.5) / reports.days), np.sqrt(reports.days)
    residuals, fits = (log_rates - log_rates.mean() - departures) * scale, []
    for covariance in _covariances(reports, change):
        # On these axes, the noise only adds to each variance.
        variances, axes = np.linalg.eigh(covariance * np.outer(scale, scale))
        noisy = np.add.outer(variances, NOISES**2)
        fits.append(-0.5 * ((residuals @ axes) ** 2 @ (1 / noisy) + np.log(noisy).sum(axis=0)))
    return logsumexp(np.hstack(fits), axis=1)


def shortfall_shapes(reports: Reports, told: int | None = None) -> tuple[Array, np.ndarray]:
    """Log shares reported, [shape, report], and each shape's reach. Dips are flat, and delays are not."""
    logs, reached = [], []
    # Even the longest delay takes less than that from a month's report.
    well_short = max(WELL_SHORT, 1 - LONGEST_MEAN_DELAY / 2 / reports.days[-1])
    for reach, depth in product((told,) if told else REACHES, DEPTHS):
        left = np.clip(1 - reports.ages / reach, 0, 1)
        dips = [np.ceil(left)] if told or reach <= max(LONGEST_DIP, reports.days[-1]) else []
        for shape in (*dips, 1 - (1 - left) ** 2, left, left**2, left**4):
            shares = reports.linear.averaging @ (1 - depth * shape)
            like_a_delay = depth * shape.sum() <= LONGEST_MEAN_DELAY
            if told or (like_a_delay and shares[-1] <= well_short):
                logs.append(np.log(shares))
                reached.append(reach)
    shapes = np.array(logs)
    if (share := _nearly_empty(reports)) is not None:
        shapes[:, -1] = np.log(share)  # Or it alone would decide how the days before it look.
    return shapes, np.array(reached)


def _nearly_empty(reports: Reports) -> float | None:
    """The share that is in of the last report, if the file was cut before the day had begun."""
    ages = np.cumsum(reports.days[::-1])[::-1] - reports.days
    usual = reports.cases[np.isin(ages, (7, 14, 21)) & (reports.days == reports.days[-1])]
    if reports.days[-1] > 1 or not len(usual):
        return None
    share = (reports.cases[-1] + 0.5) / (usual.min() + 0.5)
    return float(share) if share < NEARLY_EMPTY else None


def _modest(reports: Reports, shortfalls: Array) -> np.ndarray:
    """Whether each shape's last week would be at most a little over the busiest that was reported."""
    covers = reports.linear.averaging > 0
    busiest = np.convolve(reports.cases / reports.days @ covers, np.ones(7)).max()
    finals = reports.cases / reports.days / np.exp(shortfalls) @ covers
    return finals[:, -7:].sum(axis=1) <= MOST_OVER_BUSIEST_WEEK * busiest


def _jumps(reports: Reports) -> tuple[Array, Array]:
    """Log jumps, [shape, report], and each shape's prior chance."""
    place, large = np.arange(len(reports.cases))[::-1], JUMPS >= BACKLOG_FACTOR
    # An older run has two reports after it, and has been judged already.
    runs = [
        (since <= place) & (place < since + length)
        for length, since in product(range(2, LONGEST_BACKLOG_DAYS + 1), (0, 1))
    ]
    runs = [x for x in runs if x.sum() > 1 and reports.days[x].sum() <= LONGEST_BACKLOG_DAYS]
    shapes = [
        np.outer(np.log(JUMPS), place == 0),
        *(np.outer(np.log(JUMPS[large]), x) for x in runs),
    ]
    spread = [SPREAD_BACKLOGS / len(runs) * JUMP_CHANCES[large] for _ in runs]
    return np.vstack(shapes), np.concatenate([JUMP_CHANCES, *spread])


def by_hypothesis(reports: Reports, shortfalls: Array, changes: Sequence[Change]) -> list[Array]:
    """Log evidence, [change, shape], of final reports, shortfalls and jumps, with each shape's prior."""
    jumps, chances = _jumps(reports)
    departures = np.vstack([np.zeros(len(reports.cases)), shortfalls, jumps])
    evidence = np.array([_log_evidence(reports, departures, change) for change in changes])
    final, short, jumped = np.split(evidence, [1, 1 + len(shortfalls)], axis=1)
    return [final, short - np.log(len(shortfalls)), jumped + np.log(chances)]


def weigh_tail(regular: pd.DataFrame, reach: int | None = None) -> Evidence:
    """`regular` has columns date, days and cases. `reach` fixes how far a shortfall goes back."""
    reports = Reports.of(regular)
    shortfalls, reached = shortfall_shapes(reports, reach)
    weights = np.array([[change.chance] for change in CHANGES])
    final, short, jumped = (
        logsumexp(x, axis=0, b=weights) for x in by_hypothesis(reports, shortfalls, CHANGES)
    )
    if not reach:
        short[~_modest(reports, shortfalls)] = -np.inf
    chances, older = softmax(short), (len(regular) - len(reports.cases), 0)
    return Evidence(
        for_shortfall=logsumexp(short) - final[0],
        log_share=np.pad(chances @ shortfalls, older),
        reach=int(reached[np.searchsorted(np.cumsum(chances), 0.9)]),
        for_jump=logsumexp(jumped) - final[0],
        log_jump=np.pad(softmax(jumped) @ _jumps(reports)[0], older),
    )
