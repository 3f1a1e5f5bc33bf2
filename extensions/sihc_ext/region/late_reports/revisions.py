"""Completeness from the versions of a file: recent counts will grow as earlier ones did.

This is the chain ladder of insurers. A link is the factor by which counts grow from one day of
delay to the next. Its errors on earlier versions give the uncertainty.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sihc.compiling import Array
from sihc.counts import DAY
from sihc_ext.region.adaptive.completeness import Completeness

LONGEST_DELAY = 60
DELAYS = np.arange(LONGEST_DELAY)
PACE_CASES = 50.0  # Fewer revised cases than this say little about the pace.
HISTORY_DAYS = 200
RIPE_DAYS = 7  # A version's errors show only once it is this old.
NEGLIGIBLE = 0.005
PRIOR_ERROR, PRIOR_VERSIONS = 0.25, 2.0  # Until there is a record, a correction may be 25% off.
FIRST_ERROR = 0.1  # And the newest count may move by 10%, whatever the links say.


@dataclass(frozen=True)
class Ladder:
    """Settings chosen by nowcast skill. docs/incomplete-reports.md says on which dates."""

    memory: float = 14.0  # Days for a revision's weight to halve.
    other_weekdays: float = 0.01  # Their weight, beside dates of the same weekday.
    recent_memory: float = 4.0  # The same as `memory`, for the present pace of reporting.
    error_memory: float = 50.0  # And for the record of errors.
    inflation: float = 0.85  # Of the errors' sd.
    persistence: float = 10.0


def _by_delay(versions: pd.DataFrame) -> Array:
    """Counts as [date, days of delay], with straight lines between versions, and NaN outside."""
    # A date that a version skips had no cases yet.
    counts = versions.mask(versions.isna() & versions.ffill().notna() & versions.bfill().notna(), 0)
    rows = np.full((len(counts), LONGEST_DELAY + 1), np.nan)
    for row, date, values in zip(rows, counts.index, counts.to_numpy(), strict=True):
        if (known := ~np.isnan(values)).any():
            delays = (counts.columns[known] - date).days
            row[:] = np.interp(range(len(row)), delays, values[known], left=np.nan, right=np.nan)
    return np.maximum(rows, 0)


def _log_growth(counts: Array, ages: np.ndarray, ladder: Ladder) -> Array:
    """The log of final over present counts, for each date, from what was known at those `ages`."""
    since = ages[:, None] - np.arange(1, LONGEST_DELAY + 1)  # Days since each link was seen.
    seen = (since >= 0) & ~np.isnan(counts[:, 1:] + counts[:, :-1])
    weights = np.where(seen, 0.5 ** (np.maximum(since, 0) / ladder.memory), 0)
    alike = np.where(np.arange(7)[:, None] == ages % 7, 1, ladder.other_weekdays)
    later, earlier = (alike @ (weights * np.nan_to_num(x)) for x in (counts[:, 1:], counts[:, :-1]))
    links = np.log((later + 0.5) / (earlier + 0.5))
    # Reporting also speeds up and slows down, on all weekdays at once.
    recent = np.where(seen, 0.5 ** (np.maximum(since, 0) / ladder.recent_memory), 0)
    before, after = (recent * np.nan_to_num(x) for x in (counts[:, :-1], counts[:, 1:]))
    came, due = (after - before).sum(axis=0), (before * np.expm1(links[ages % 7])).sum(axis=0)
    near = 0.5 ** np.abs(np.subtract.outer(DELAYS, DELAYS) / (1 + DELAYS[:, None] * 0.1))
    pace = (near @ np.maximum(came, 0) + PACE_CASES) / (near @ np.maximum(due, 0) + PACE_CASES)
    links *= pace
    to_come = np.column_stack([np.cumsum(links[:, ::-1], axis=1)[:, ::-1], np.zeros(7)])
    return to_come[ages % 7, np.clip(ages, 0, LONGEST_DELAY)]


def growth_to_come(versions: pd.DataFrame, ladder: Ladder) -> pd.DataFrame:
    """By date: `log_growth` from the last version's count to the final one, and its `sd`."""
    versions = versions[versions.index >= versions.columns[-1] - HISTORY_DAYS * DAY]
    counts, ages = _by_delay(versions), (versions.columns[-1] - versions.index).days.to_numpy()
    growth = _log_growth(counts, ages, ladder)
    present = versions.iloc[:, -1].clip(lower=0).to_numpy()
    final = (present + 0.5) * np.exp(growth)

    squares, weights = np.zeros((2, LONGEST_DELAY + 1))
    for ago in (versions.columns[-1] - versions.columns).days:
        if RIPE_DAYS <= ago <= 3 * ladder.error_memory:
            rows = np.flatnonzero((ages >= ago) & (ages - ago <= LONGEST_DELAY))
            delays = ages[rows] - ago
            then = counts[rows, delays] + 0.5
            error = np.log(final[rows] / then) - _log_growth(counts, ages - ago, ladder)[rows]
            chance = np.abs(1 / then - 1 / final[rows])  # The likelihood has this part already.
            weight = 0.5 ** (ago / ladder.error_memory) * np.isfinite(error)
            squares[delays] += weight * np.nan_to_num(error**2 - chance)
            weights[delays] += weight
    delays = np.clip(ages, 0, LONGEST_DELAY)
    prior = (PRIOR_ERROR * growth) ** 2 + (FIRST_ERROR * 0.5 ** (ages - ages.min())) ** 2
    weighted = np.maximum(squares, 0)[delays] + PRIOR_VERSIONS * prior
    variance = weighted / (weights[delays] + PRIOR_VERSIONS)
    sd = ladder.inflation * np.sqrt(variance) * (ages < LONGEST_DELAY)
    return pd.DataFrame({"log_growth": growth, "sd": sd}, versions.index)


def from_revisions(versions: pd.DataFrame, regular: pd.DataFrame, ladder: Ladder) -> Completeness:
    """For the newest of the `regular` reports, back to the first that may still change."""
    if versions.index[-1] <= versions.columns[-1] - LONGEST_DELAY * DAY:
        return Completeness()
    table, rows = growth_to_come(versions, ladder), []
    for date, days in zip(regular["date"], regular["days"], strict=True):
        own = table[date - (days - 1) * DAY : date]
        share = np.exp(-own["log_growth"]).mean()
        rows.append((np.log(share), own["sd"].mean()) if len(own) else (0.0, 0.0))
    open_ones = np.flatnonzero(np.abs(rows).max(axis=1) > NEGLIGIBLE)
    if not len(open_ones):
        return Completeness()
    log_share, sd = np.array(rows)[open_ones[0] :].T.tolist()
    return Completeness(tuple(log_share), tuple(sd), ladder.persistence)
