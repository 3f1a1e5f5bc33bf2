"""Add up cases that are spread over several columns, each of which was read for itself."""

from dataclasses import replace
from itertools import combinations

import pandas as pd

from sihc.errors import InputError
from sihc_ext.reading.options import settle
from sihc_ext.series.case_series import CaseSeries


def added_up(parts: dict[str, CaseSeries], absent: str | None) -> CaseSeries:
    """The sum of the series, which are by heading, on the dates for which all have a count."""
    for (name, one), (other_name, other) in combinations(parts.items(), 2):
        both = f"{name!r} and {other_name!r}"
        diseases = {one.disease, other.disease} - {None}
        if one.measure != other.measure or len(diseases) > 1:
            raise InputError(f"{both} count unlike things, which are never added up. Name one.")
        same = one.to_frame().equals(other.to_frame())
        if same and one.from_new_counts != other.from_new_counts:
            raise InputError(f"{both} are the same cases, as new counts and as totals. Name one.")
    each = list(parts.values())
    totals = pd.DataFrame({name: pd.Series(x.cumulative, x.dates) for name, x in parts.items()})
    # A column has had no cases before its first count.
    total = totals.mask(totals.ffill().isna(), 0).dropna().sum(axis=1)
    dates = total.index
    if not absent and (len(dates) < len(totals) / 2 or dates[-1] < totals.index[-1]):
        raise InputError(
            "Some dates have a count in one column and not in another, so the sum has only "
            f"{len(dates)} dates, to {dates[-1]:%Y-%m-%d}. If an empty cell means no new cases: "
            f"{settle('absent', 'zero')} If not, give --absent unknown."
        )
    unsure = {day for x in each for doubtful in x.unsure for day in dates[dates >= doubtful][:1]}
    versions = [x.versions.reindex(dates) for x in each if x.versions is not None]
    return replace(
        each[0],
        dates=dates,
        cumulative=total.to_numpy(),
        unsure=pd.DatetimeIndex(sorted(unsure)),
        disease=next((x.disease for x in each if x.disease), None),
        from_new_counts=all(x.from_new_counts for x in each),
        versions=sum(versions) if len(versions) == len(each) else None,
    )
