"""Are the counts new cases, or running totals?"""

import numpy as np
import pandas as pd

from sihc.data.reading import words as vocabulary
from sihc.data.reading.context import Reading
from sihc.data.reading.options import settle
from sihc.errors import InputError

LONGEST_RISE_WEEKS, LONGEST_RISE_DAYS = 26, 28
SETTLE = settle("counts", "daily", "cumulative")


def kind_by_shape(values: pd.Series) -> str | None:
    """A cumulative count seldom falls. A daily one falls about as often as it rises."""
    steps = np.diff(values.dropna())
    rises, falls = steps[steps > 0], -steps[steps < 0]
    if (values < 0).any():
        return "daily"
    if not len(rises):
        return "daily" if len(falls) > 2 else None
    share, depth = len(falls) / (len(falls) + len(rises)), falls.sum() / rises.sum()
    if (share <= 0.12 or len(falls) == 1) and depth < 0.35:
        # Daily counts rise steadily too while an epidemic takes off, so there a dip is a doubt.
        known = values.dropna().to_numpy()
        soaring = len(known) > 7 and known[-1] > 1.5 * known[-8]
        return None if soaring and (steps < -0.02 * known[:-1]).any() else "cumulative"
    return "daily" if share >= 0.25 and len(falls) > 2 and depth >= 0.15 else None


def _could_be_growth(values: pd.Series) -> bool:
    """Whether the new counts of a growing epidemic could rise as steadily as these do."""
    steps = np.diff(values)
    if len(steps) < 2 or ((steps == 0) & (values.to_numpy()[1:] > 100)).sum() > 1:
        return False  # Large new counts do not repeat themselves exactly.
    if values.index.to_series().diff().dt.days.median() >= 6:
        return len(values) <= LONGEST_RISE_WEEKS or steps[-1] < 0
    half = len(steps) // 2
    quickens = steps[-half:].sum() > 1.5 * steps[:half].sum()
    return 7 <= len(values) <= LONGEST_RISE_DAYS and bool(quickens)


def kind_of(values: pd.Series, heading: str, reading: Reading) -> str:
    """Either "daily", which covers weekly counts of new cases too, or "cumulative"."""
    if reading.options.counts:
        return "cumulative" if reading.options.counts == "cumulative" else "daily"
    by_shape, named = kind_by_shape(values), vocabulary.words(heading)
    daily_rows = values[values != 0].index.to_series().diff().dt.days.median() == 1
    if "weekly" in named and daily_rows:
        raise InputError(
            f"{heading!r} has a value on every day, so it looks like a rolling sum and not a count "
            f"of each day's cases. If it is each day's count: {settle('counts', 'daily')}"
        )
    if named & vocabulary.DAILY:
        kind, reason = "daily", "the heading says so"
    elif named & vocabulary.CUMULATIVE and by_shape != "daily":
        kind, reason = "cumulative", "the heading says so"
    elif by_shape == "cumulative" and _could_be_growth(values):
        reading.doubt(
            "may_be_daily",
            "The counts were taken as cumulative, since they seldom or never fall, but they could "
            f"be the new cases of a growing epidemic, whose level would be far higher. {SETTLE}",
            "counts",
        )
        return by_shape
    elif by_shape and not named & vocabulary.CUMULATIVE:
        kind = by_shape
        reason = f"they {'often' if by_shape == 'daily' else 'seldom or never'} fall"
    else:
        raise InputError(f"The counts could be daily or cumulative. {SETTLE}")
    reading.note(
        "daily_or_cumulative",
        f"Took the counts as {kind}, since {reason}. --counts overrides this.",
        "counts",
    )
    return kind
