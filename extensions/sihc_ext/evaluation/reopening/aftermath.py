"""What the counts did around the real reopenings. Nothing here is fitted."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from sihc.counts import DAY
from sihc.dynamics import DAYS_TO_CONFIRM
from sihc.projection import PER
from sihc_ext.common.fit import Fit
from sihc_ext.evaluation.moments import Moment

WEEKS = np.arange(-3, 11)  # Week 1 begins with the reopening.
LATER_WEEKS = (4, 8)
PLACEBO_DAYS = 28


def _growth(weekly: np.ndarray) -> np.ndarray:
    """In percent, on the week before. One case is added, since a week can have none."""
    counts = np.maximum(weekly, 0) + 1
    return 100 * (counts[..., 1:] / counts[..., :-1] - 1)


def weekly_growth(studies: Mapping[str, Sequence[Moment]]) -> pd.DataFrame:
    """Columns places, week, and the median and the quartiles over the reopenings."""
    tables, weeks = [], [WEEKS[0] - 1, *WEEKS]
    for places, moments in studies.items():
        growth = _growth(np.array([[x.cases(7 * k - 7, 7 * k) for k in weeks] for x in moments]))
        lower, median, upper = np.quantile(growth, [0.25, 0.5, 0.75], axis=0)
        columns = {"median": median, "lower": lower, "upper": upper, "reopenings": len(moments)}
        tables.append(pd.DataFrame({"places": places, "week": WEEKS} | columns))
    return pd.concat(tables, ignore_index=True)


def growth_by_equation_6(fits: Mapping[str, Fit], date: str) -> pd.DataFrame:
    """Columns state, week and median, had each state reopened on `date` as the paper supposes."""
    tables, eve = [], pd.Timestamp(date) - DAY
    ends = [eve + 7 * k * DAY for k in range(WEEKS[0] - 2, WEEKS[-1] + 1)]
    for state, fit in fits.items():
        paths = fit.paths(ends[-1], date)
        totals = np.nancumsum(paths.expected_cases, axis=1)[:, paths.dates.get_indexer(ends)]
        median = np.median(_growth(np.diff(totals)), axis=0)
        tables.append(pd.DataFrame({"state": state, "week": WEEKS, "median": median}))
    return pd.concat(tables, ignore_index=True)


def levels_and_cases(moments: Sequence[Moment], days_earlier: int = 0) -> pd.DataFrame:
    """Per 100,000: the level on the paper's scale in the week before, and the cases that followed."""
    rows = []
    for moment in moments:
        then, per = moment._replace(date=moment.date - days_earlier * DAY), PER / moment.population
        rows.append(
            {"region": moment.series.region, "level": DAYS_TO_CONFIRM * then.cases(-7, 0) / 7 * per}
            | {f"cases_{weeks}": then.cases(0, 7 * weeks) * per for weeks in LATER_WEEKS}
        )
    return pd.DataFrame(rows).query("level > 0")


def thesis(studies: Mapping[str, Sequence[Moment]]) -> pd.DataFrame:
    """Rank correlations of the level at reopening.

    `with_cases` is with the cases that followed, and `with_growth` with those over the level.
    `placebo` is `with_cases` from four weeks earlier, when the place was still closed.
    """
    rows = []
    for places, moments in studies.items():
        real, earlier = levels_and_cases(moments), levels_and_cases(moments, PLACEBO_DAYS)
        for weeks in LATER_WEEKS:
            level, cases = real["level"], real[f"cases_{weeks}"]
            row = {"places": places, "weeks": weeks, "reopenings": len(real)}
            row["with_cases"] = level.corr(cases, "spearman")
            row["with_growth"] = level.corr(cases / level, "spearman")
            if 7 * weeks <= PLACEBO_DAYS:  # Any longer would reach past the reopening.
                row["placebo"] = earlier["level"].corr(earlier[f"cases_{weeks}"], "spearman")
            rows.append(row)
    return pd.DataFrame(rows)
