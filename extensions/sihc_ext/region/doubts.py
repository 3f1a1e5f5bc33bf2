"""Signs that a region's answer would look safer than it is. Each gives a concern, or none."""

import math
from collections.abc import Sequence

import numpy as np

from sihc.projection import Paths
from sihc_ext.region.level.history import POSITIVITY_RANGE, History
from sihc_ext.region.trusted import totals_by_day
from sihc_ext.series.case_series import CaseSeries
from sihc_ext.series.concerns import Concern, Cost

# Cases that grow by this factor in a week. The scores are for 3, and 2 leaves a margin.
FAST_FACTOR = 2.0
POISSON_SDS = 3.0  # In a small place, the rise must also be too large for chance.
MOST_INFECTED_PERCENT = 80.0
TESTS_COMPARED_DAYS, TESTS_STALE_DAYS = 56, 14
FEWER_TESTS, STEADY_POSITIVITY = 0.5, 0.95  # Each is now, over its value on an earlier day.


def fast_growth(series: CaseSeries, log_shares: Sequence[float] = ()) -> list[Concern]:
    """Nobody knows how a wave will end while it is growing fast. See `totals_by_day`."""
    daily = totals_by_day(series, log_shares).diff().dropna()
    # A new outbreak may not have two whole weeks yet.
    before, last = 7 * daily.iloc[-14:-7].mean() + 1, daily.iloc[-7:].sum() + 1
    if not (
        last >= FAST_FACTOR * before and last - before >= POISSON_SDS * math.sqrt(last + before)
    ):
        return []
    text = (
        "No chance of being under the threshold is given, because cases have more than doubled in a "
        "week. Such waves have ended too differently for a chance to be relied on."
    )
    return [Concern("fast growth", text, cost=Cost.CHANCE)]


def nearly_all_infected(fitted: Paths) -> list[Concern]:
    """The forecast then falls for want of people, which is seldom the true reason."""
    percent = float(np.median(fitted.infected_percent[:, -1]))
    if percent < MOST_INFECTED_PERCENT:
        return []
    confirmed = 100 * np.median(fitted.confirmed[:, -1]) / fitted.population
    text = (
        f"The cases amount to {confirmed:.3g}% of the {fitted.population:,} people, and the model "
        f"has over {MOST_INFECTED_PERCENT:.0f}% infected, which is hardly plausible. Check "
        "--population, and any --fatality or old survey. If they are right, many are reinfections, "
        "and the level and the forecast's fall may be far off."
    )
    return [Concern("nearly all infected", text, "population", Cost.DATE)]


def testing_collapsed(history: History) -> list[Concern]:
    """Fewer tests find fewer cases. Unless positivity falls too, the epidemic has not shrunk."""
    (known,) = np.nonzero(np.isfinite(history.log_tests))
    if not history.has_tests or known[-1] < len(history.dates) - TESTS_STALE_DAYS:
        return []
    now, earlier = known[-1], known[known >= known[-1] - TESTS_COMPARED_DAYS]
    if history.log_positivity[now] <= math.log(POSITIVITY_RANGE[0]):
        return []  # It is held at that floor, and may be falling still.
    tests = np.exp(history.log_tests[now] - history.log_tests[earlier])
    positivity = np.exp(history.log_positivity[now] - history.log_positivity[earlier])
    if not len(fallen := earlier[(tests < FEWER_TESTS) & (positivity > STEADY_POSITIVITY)]):
        return []
    busiest = fallen[history.log_tests[fallen].argmax()]
    fall = 1 - math.exp(history.log_tests[now] - history.log_tests[busiest])
    text = (
        f"Tests are {fall:.0%} fewer than around {history.dates[busiest]:%Y-%m-%d}, and the share that "
        "is positive is no lower. So cases may be down only because fewer are found, and the level may "
        "be far too low. An earlier --end answers for the time before."
    )
    return [Concern("fewer tests", text, "end", Cost.DATE)]
