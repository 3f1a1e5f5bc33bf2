"""Counts that overlap from day to day: rolling sums, and people who are in hospital or still ill.

Added up as new counts, both give many times too much. Every seventh 7-day sum is a true weekly
count. Nothing recovers admissions from occupancy.
"""

from itertools import accumulate

import numpy as np
import pandas as pd

from sihc.counts import DAY, as_date
from sihc.errors import InputError
from sihc_ext.reading import words as vocabulary
from sihc_ext.reading.context import Reading
from sihc_ext.reading.options import LONGEST_SUM, settle
from sihc_ext.reading.refusals import NotCountsError

USUAL_SPANS = (7, 14)
FEWEST_DAYS, JUDGED_DAYS = 42, 140  # On fewer days, chance mimics the signs below.
FEWEST_FALLS = 5  # A running total is smooth too, but seldom falls.
# A day's noise enters a rolling sum and later leaves it, so the sum's wiggles have a correlation
# of -0.5 at that distance. Those of daily counts have none, or a positive one from the weekdays.
ECHO = -0.3
SMOOTH = 0.4  # Of the wiggle that chance alone gives to new counts. A 7-day sum has a tenth.
ROUNDING_WIGGLE = 1.5  # A curve that was only rounded has a third of this, and tells nothing.
FEWEST_WEEKS, JUDGED_WEEKS, OVERLAP_LOG_ODDS = 12, 60, 4.0
# The variance of a trend's wiggles beside the noise's, and their correlation from week to week.
TRENDS = [(bend, link) for bend in (0, 0.1, 0.5, 2, 10, 50, 1000) for link in (0.2, 0.5, 0.8)]


def is_headed_so(values: pd.Series, heading: str) -> bool:
    """Whether a heading such as "weekly" stands over a value for every day."""
    dates = values.index[values != 0].to_series()
    return vocabulary.suggests_rolling(heading) and dates.diff().median() == DAY


def span_of(values: pd.Series, heading: str, reading: Reading) -> int:
    """How many days each count sums, or 1 if the counts do not overlap."""
    options = reading.options
    if options.rolling_days or options.counts in ("cumulative", "rows"):
        return options.rolling_days or 1
    if 1 < (days := vocabulary.rolling_days_in(heading) or 1) <= LONGEST_SUM:
        told = f"Took each count as the sum of {days} days, from the name {heading!r}."
        reading.note("rolling", f"{told} --rolling-days overrides this.", "rolling_days")
        reading.assume(rolling_days=days)
        return days
    if is_headed_so(values, heading):
        told = f"{heading!r} has a value on every day, so it looks like a rolling sum."
        raise InputError(told, _settle_span(7))
    return 1


def _settle_span(days: int) -> str:
    return (
        f"If each is the sum of {days} days: {settle('rolling_days', str(days))} If they do not "
        "overlap, give it as 1."
    )


def _doubt_span(why: str, days: int, reading: Reading) -> None:
    told = f"{why}, so the counts may be rolling sums, which would make every result too high."
    reading.doubt("may_be_rolling", f"{told} {_settle_span(days)}", "rolling_days")


def totals_of_sums(
    counts: pd.DataFrame, days: int, reading: Reading
) -> tuple[pd.Series, pd.DatetimeIndex]:
    """The running total of sums that do not overlap, back from the last, and the unsure dates."""
    options, last = reading.options, reading.until_end(counts.index)[-1]
    apart = [last]
    for date in counts.index[counts.index < last][::-1]:  # A file may change its weekday.
        if apart[-1] - date >= days * DAY:
            apart.append(date)
    kept = counts.loc[apart[::-1]]
    if len(kept) < min(len(counts), 2):
        raise InputError(f"No two counts are {days} days apart. Check --rolling-days.")
    reading.note(
        "dates_left_out",
        f"Used {len(kept):,} of the {len(counts):,} dates, whose sums do not overlap, from "
        f"{kept.index[0]:%Y-%m-%d} to {last:%Y-%m-%d}.",
        "rolling_days",
    )
    # A --start or an --end that the file covers must not fall outside the dates that are kept.
    if options.end is not None and last <= as_date(options.end, "end date") <= counts.index[-1]:
        reading.assume(end=last)
    start = None if options.start is None else as_date(options.start, "start date")
    if start and start >= counts.index[0]:
        reading.assume(start=max(start, kept.index[0]))
    after_gap = kept.index.to_series().diff() > days * DAY
    lacks_part = (kept.isna() & kept.ffill().notna()).any(axis=1)
    return kept.sum(axis=1).cumsum(), kept.index[after_gap | lacks_part]


def check_not_occupancy(heading: str, reading: Reading) -> None:
    if not vocabulary.names_occupancy(heading):
        return
    cause = (
        f"{heading!r} counts the people who are in hospital or ill on each date, and not new ones. "
        "Its sum is bed-days or days of illness, not admissions or cases."
    )
    if reading.options.counts is None:
        raise NotCountsError(cause, 'The models need new counts, or a heading that says "new".')
    reading.doubt("occupancy", f"{cause} Read a column of new counts instead.", "cases_column")


def _log_odds_of_overlap(counts: np.ndarray) -> float:
    """How much better weekly counts are explained as sums of two weeks than as counts of one.

    Either way, a week's own count is a trend that bends, plus noise. Sums that share a week cannot
    alternate up and down, as that noise makes separate counts do.
    """
    wiggles = np.diff(np.sqrt(counts), 2)
    lags = np.abs(np.subtract.outer(*[np.arange(len(wiggles))] * 2))

    def log_likelihood(weights: tuple[int, ...], bend: float, persistence: float) -> float:
        """`weights` are those of the weeks' noise in a wiggle. The scale is fitted."""
        shared = np.correlate(weights, weights, "full")[len(weights) - 1 :]
        covariance = np.pad(shared, (0, len(wiggles)))[lags] + bend * persistence**lags
        spread = wiggles @ np.linalg.solve(covariance, wiggles)
        return -(np.linalg.slogdet(covariance)[1] + len(wiggles) * np.log(spread)) / 2

    separate, summed = (
        max(log_likelihood(weights, *trend) for trend in TRENDS)
        for weights in ((1, -2, 1), (1, -1, -1, 1))
    )
    return summed - separate


def _could_overlap(sums: np.ndarray) -> bool:
    """Whether any weekly counts, none of them negative, have these sums of two weeks."""
    # The first week fixes all the others. Raising it lowers every second one by as much.
    weeks = list(accumulate(sums, lambda week, total: total - week, initial=0))
    return min(weeks[::2]) + min(weeks[1::2]) >= 0


def _doubt_fortnights(values: pd.Series, heading: str, reading: Reading) -> None:
    """Some agencies give the cases of the last 14 days, once a week."""
    of_cases = not vocabulary.measure_in(heading) and reading.options.signal != "admissions"
    if not of_cases or "week" in heading.lower():
        return
    latest = values.tail(JUDGED_WEEKS).clip(lower=0).to_numpy()
    weekly = latest[latest > 0]  # A run of zeros is smooth, and says nothing.
    judged = len(weekly) >= FEWEST_WEEKS and (np.diff(weekly) < 0).sum() >= FEWEST_FALLS
    if vocabulary.rolling_days_in(reading.title) == 14:
        _doubt_span("The file's name speaks of 14 days", 14, reading)
    elif judged and _could_overlap(latest) and _log_odds_of_overlap(weekly) > OVERLAP_LOG_ODDS:
        _doubt_span("Each week's count seems to share its cases with the next", 14, reading)


def doubt_overlapping(values: pd.Series, heading: str, reading: Reading) -> None:
    """Doubt daily counts whose shape is that of a rolling sum, or of occupancy."""
    values = values[reading.until_end(values.index)].tail(JUDGED_DAYS)
    if not reading.options.rolling_days and values.index.to_series().diff().median() == 7 * DAY:
        _doubt_fortnights(values, heading, reading)
    values = values.reindex(pd.date_range(values.index[0], values.index[-1]))
    level = values.rolling(3).mean()
    wiggles = values.diff().diff().where(level > 0)  # A run of zeros is smooth, and says nothing.
    is_settled = reading.options.rolling_days or reading.doubted("occupancy")
    if is_settled or wiggles.count() < FEWEST_DAYS:
        return
    if (values.diff() < 0).sum() < FEWEST_FALLS or not (wiggles**2).mean() > ROUNDING_WIGGLE:
        return
    # By chance alone, the second difference of new counts has six times their level as variance.
    wiggles /= np.sqrt(6 * level.clip(lower=1))
    smooth = (wiggles**2).mean() < SMOOTH
    drifts = values.diff().corr(values.diff().shift(), method="spearman") > 0
    for days in USUAL_SPANS:
        if (smooth or drifts) and wiggles.corr(wiggles.shift(days), method="spearman") < ECHO:
            _doubt_span(f"Each change is undone {days} days later", days, reading)
    if smooth and vocabulary.may_name_occupancy(heading):
        reading.doubt(
            "may_be_rolling",
            f"{heading!r} changes too little from day to day for new counts. It may count the "
            "people who are in hospital, and then every result is in bed-days. Read a column of "
            "new admissions, or give --rolling-days 1 if this is one.",
            "rolling_days",
        )
