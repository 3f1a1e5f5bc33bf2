"""From one region's dated counts to a cumulative series."""

import numpy as np
import pandas as pd

from sihc.data.reading import words as vocabulary
from sihc.data.reading.options import Options, settle
from sihc.data.reading.words import words
from sihc.data.series import CaseSeries
from sihc.errors import InputError


def _kind_by_shape(values: pd.Series) -> str | None:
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


def _kind(values: pd.Series, heading: str, options: Options, notes: list[str]) -> str:
    if options.counts:
        return options.counts
    by_shape, named = _kind_by_shape(values), words(heading)
    daily_rows = values[values != 0].index.to_series().diff().dt.days.median() == 1
    if "weekly" in named and daily_rows:
        raise InputError(
            f"{heading!r} has a value on every day, so it looks like a rolling sum and not a count "
            f"of each day's cases. {settle('cases_column')}"
        )
    if named & vocabulary.DAILY:
        kind, reason = "daily", "the heading says so"
    elif named & vocabulary.CUMULATIVE and by_shape != "daily":
        kind, reason = "cumulative", "the heading says so"
    elif by_shape and not named & vocabulary.CUMULATIVE:
        kind, reason = (
            by_shape,
            f"they {'often' if by_shape == 'daily' else 'seldom or never'} fall",
        )
    else:
        raise InputError(f"The counts could be daily or cumulative. {settle('counts')}")
    notes.append(f"Took the counts as {kind}, since {reason}. --counts overrides this.")
    return kind


def _by_sub_region(rows: pd.DataFrame, options: Options, notes: list[str]) -> pd.DataFrame:
    """Counts as [date, sub-region], without a total that would count its parts twice."""
    if not rows["date"].duplicated().any():
        rows = rows.assign(unit="")  # A code that changed over time is not a second region.
    groups = rows.groupby(["date", "unit"])["count"]
    repeated = groups.nunique() > 1
    if repeated.any() and not options.duplicates:
        raise _duplicate_error(repeated.idxmax()[0])
    grid = (groups.sum(min_count=1) if options.duplicates == "sum" else groups.last()).unstack()
    if options.duplicates and (groups.size() > 1).any():
        notes.append(f"Took the {options.duplicates} of the rows that share a date.")
    sizes = grid.sum()
    largest = sizes.idxmax()
    parts = sizes.sum() - sizes[largest]
    is_sum = (sizes > 0).sum() > 2 and abs(sizes[largest] - parts) <= 0.001 * parts
    # An unnamed row is the total if the others nearly fill it, and the mainland if they are small.
    is_sum |= largest == "" and 0.5 <= parts / max(sizes[largest], 1) <= 1
    if grid.shape[1] > 1 and (is_sum or words(largest) & vocabulary.TOTALS):
        notes.append("Used the rows that already total the sub-regions.")
        return grid[[largest]]
    if grid.shape[1] > 1:
        unnamed = ", one of them unnamed" if "" in grid else ""
        notes.append(f"Summed {grid.shape[1]} sub-regions or groups{unnamed}.")
    return grid


def _duplicate_error(date: pd.Timestamp) -> InputError:
    return InputError(
        f"There are duplicate dates, such as {date:%Y-%m-%d}. The rows could be parts to add up, "
        f"or corrections. {settle('duplicates')}"
    )


def cumulative_series(
    rows: pd.DataFrame, heading: str, region: str, options: Options, notes: list[str]
) -> CaseSeries:
    """`rows` has columns date, unit (the sub-region) and count."""
    grid = _by_sub_region(rows, options, notes).dropna(how="all")
    if (blank := rows["date"].nunique() - len(grid)) and len(grid):
        notes.append(f"Left out {blank} dates whose count is empty.")
    if grid.empty:
        raise InputError("The region has no counts: every cell is empty.")
    if (grid.fillna(0) == 0).all(axis=None):
        raise InputError("The counts are all zero, so there is no epidemic to fit.")
    # A sub-region that is absent before its first report has had no cases yet.
    grid = grid.mask(grid.ffill().isna(), 0.0)
    kind = _kind(grid.ffill().sum(axis=1), heading, options, notes)
    twice = rows.loc[
        rows.dropna().duplicated(["date", "unit"]).reindex(rows.index, fill_value=False)
    ]
    if len(twice) and not options.duplicates:
        if kind == "daily":
            raise _duplicate_error(twice["date"].iloc[0])
        notes.append(f"Ignored {len(twice)} duplicate rows that repeat the same total.")

    unsure = grid.index[:0]
    if kind == "cumulative":
        if (ended := grid.iloc[-1].isna()).any():
            notes.append(f"{ended.sum()} sub-regions stop reporting. Their last totals are kept.")
        totals = grid.fillna(grid.ffill().where(grid.bfill().isna())).dropna().sum(axis=1)
    else:
        totals = grid.sum(axis=1).cumsum()
        gaps = grid.index.to_series().diff().dt.days
        # After a customary gap, such as a week or a weekend, a count includes the days before it.
        # After any other, nobody can tell, and the models leave that count out.
        usual = gaps.groupby([gaps, grid.index.day_of_week]).transform("size")
        customary = usual >= max((grid.index[-1] - grid.index[0]).days / 7 / 2, 2)
        unsure = grid.index[((gaps > 1) & ~customary & (gaps != 7)) | grid.isna().any(axis=1)]
    if (totals < 0).any():
        raise InputError(f"The cumulative count is negative on {totals.idxmin():%Y-%m-%d}.")
    return CaseSeries(totals.index, totals.to_numpy(), region, unsure)
