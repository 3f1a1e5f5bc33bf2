"""Fit the total of many regions, whose trend each of them can then borrow."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import reduce
from operator import add

import pandas as pd

from sihc.counts import DAY
from sihc.errors import InputError
from sihc.fitting import REGION_RUN
from sihc_ext.region.adaptive.expected_growth import SharedTrend, Waves, with_season
from sihc_ext.region.adaptive.season import season_of, weekly_history
from sihc_ext.region.late_reports.pooling import estimate_hypotheses
from sihc_ext.region.preparing import adaptive_model, allow_for_newest
from sihc_ext.region.trusted import trusted_totals
from sihc_ext.series.case_series import CaseSeries

FEWEST_REGIONS = 3
RECENT_DAYS = 84
NOT_SHARED = (
    "The shared trend was dropped, since the regions' total could not be fitted soundly. Each "
    "region's forecast rests on its own counts alone."
)


def _recent(series: CaseSeries) -> pd.Series:
    return trusted_totals(series)[series.end - RECENT_DAYS * DAY :]


def shared_trend(
    regions: Mapping[str, CaseSeries],
    populations: Mapping[str, int],
    waves: Waves,
    incomplete_days: int | None = None,
) -> SharedTrend | None:
    """From the regions that have the commonest recent dates, so that no gap looks like a fall."""
    dates = {name: tuple(_recent(series).index) for name, series in regions.items()}
    commonest = Counter(dates.values()).most_common(1)
    names = [name for name in regions if dates[name] == commonest[0][0]]
    if len(names) < FEWEST_REGIONS:
        return None
    totals, first = reduce(add, (_recent(regions[x]) for x in names)), regions[names[0]]
    total = CaseSeries(
        totals.index,
        totals.to_numpy(),
        measure=first.measure,
        dated_by_event=first.dated_by_event,
        from_new_counts=first.from_new_counts,
    )
    tables = [table for x in names if (table := regions[x].versions) is not None]
    if len(tables) == len(names):
        versions = reduce(add, tables).dropna(axis=1, how="all")
        total = replace(total, versions=versions if versions.shape[1] > 1 else None)

    histories = {x: history for x in names if (history := weekly_history(regions[x])) is not None}
    season = None
    if histories:
        # Shares and counts alike become each region's part of its own mean, weighted by its people.
        table = pd.DataFrame({x: h / h.tail(52).mean() for x, h in histories.items()})
        weights = table.notna() * pd.Series(populations)[table.columns]
        season = season_of((table * weights).sum(axis=1) / weights.sum(axis=1), waves.lasting)
    try:
        model = adaptive_model(total, sum(populations[x] for x in names))
        model, hypotheses = allow_for_newest(model, incomplete_days)
    except InputError:
        return None  # Each region will be told its own fault.
    fit = estimate_hypotheses(
        with_season(model, season, waves), hypotheses, replace(REGION_RUN, progress=False)
    )
    if not fit.convergence.mixed:
        return None  # It would mislead every region, and none of their checks could tell.
    g = fit.draws["g"]
    return SharedTrend(
        f"{total.end:%Y-%m-%d}", g.mean(axis=0).tolist(), float(g[:, -1].std()), season
    )
