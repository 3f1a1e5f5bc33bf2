"""Score forecasts where epidemics turn, which is where a guess of late reports can do harm."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import find_peaks

from sihc.counts import DAY
from sihc.errors import InputError
from sihc_ext.common.jobs import Result
from sihc_ext.common.scoring import QUANTILES, WEEKS, score
from sihc_ext.evaluation.backtest import Region
from sihc_ext.evaluation.countries import countries
from sihc_ext.evaluation.defaults import default_fit, weekly_totals, weeks_ahead
from sihc_ext.evaluation.moments import Moment, at_each
from sihc_ext.evaluation.real_time import score_rounds
from sihc_ext.series.case_series import CaseSeries

SPRING_SUNDAYS = pd.date_range("2020-03-22", "2020-05-03", freq="7D")
FLU_ROUNDS = pd.date_range("2022-11-19", "2022-12-31", freq="7D")  # The peak was on December 3.
AROUND_A_PEAK = (-7, 0, 7, 14)  # Days.
LAST_PEAK = "2022-05-31"  # Later, many countries stopped reporting.
# A peak has this many cases a week, is twice as high as the troughs beside it, and lasts a fortnight.
PEAK_CASES, PEAK_PROMINENCE, PEAK_DAYS, DAYS_APART = 500, 2.0, 14, 56
CHECKS = {"default": None, "unchecked": 0}  # As `incomplete_days`.


def peaks(series: CaseSeries) -> list[pd.Timestamp]:
    """The first and the highest, in hindsight."""
    totals = pd.Series(series.cumulative, series.dates).asfreq("D").ffill()
    weeks = totals.diff().clip(lower=0).rolling(7, center=True).sum()[:LAST_PEAK].dropna()
    smooth = weeks.rolling(7, center=True, min_periods=1).median()
    places, _ = find_peaks(
        np.log1p(smooth),
        height=np.log(PEAK_CASES),
        prominence=np.log(PEAK_PROMINENCE),
        width=PEAK_DAYS,
        distance=DAYS_APART,
    )
    found = smooth.iloc[places]
    return sorted({found.index[0], found.idxmax()}) if len(found) else []


def around_peaks(tuning: bool = False) -> list[Moment]:
    return [
        Moment(country.series, country.population, peak + days * DAY)
        for country in countries().values()
        if country.tuning == tuning
        for peak in peaks(country.series)
        for days in AROUND_A_PEAK
    ]


def in_spring(
    regions: Mapping[str, Region], sundays: Iterable[pd.Timestamp] = SPRING_SUNDAYS
) -> list[Moment]:
    return [Moment(*region[:2], day) for day in sundays for region in regions.values()]


def both_forecasts(series: CaseSeries, population: int) -> Result:
    """Quantiles, [week, level], for each of CHECKS. Empty if the series is refused, as too short."""
    try:
        fit = default_fit(series, population)
    except InputError:
        return {}
    guessed = "completeness" in fit.posterior
    # With no guess to turn off, the option would repeat the same fit draw for draw.
    unchecked = default_fit(series, population, incomplete_days=0) if guessed else fit
    return {"guessed": guessed} | {
        check: np.quantile(weeks_ahead(one, WEEKS), QUANTILES, axis=0).T.tolist()
        for check, one in zip(CHECKS, (fit, unchecked), strict=True)
    }


def score_moments(moments: list[Moment], folder: Path | None = None) -> pd.DataFrame:
    """One row for each moment that is not refused, check and week ahead."""
    results, tables = at_each(both_forecasts, moments, folder), []
    for (series, _, date), result in zip(moments, results, strict=True):
        truth = weekly_totals(series, date)[date + DAY :].to_numpy()[:WEEKS]
        for check in CHECKS if result else ():
            quantiles = np.array(result[check])
            about = {"region": series.region, "date": date, "check": check, "truth": truth}
            about |= {"week": np.arange(WEEKS) + 1, "guessed": result["guessed"]}
            median = quantiles[:, len(QUANTILES) // 2]
            tables.append(pd.DataFrame(about | {"median": median} | score(quantiles, truth)))
    return pd.concat(tables, ignore_index=True)


def score_influenza(
    rounds: Iterable[pd.Timestamp] = FLU_ROUNDS, folder: Path | None = None
) -> pd.DataFrame:
    """As `score_moments`, for batches of the states' weekly admissions."""
    rounds = list(rounds)
    tables = [
        score_rounds("flu", rounds, folder, incomplete_days=days).assign(check=check)
        for check, days in CHECKS.items()
    ]
    table = pd.concat(tables, ignore_index=True)
    return table.assign(week=table["horizon"] + 1)


def summarise_turns(studies: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The default beside `--incomplete-days 0`, for the next week and for all four."""
    rows = []
    for study, scores in studies.items():
        for weeks, some in (("next week", scores[scores["week"] == 1]), ("four weeks", scores)):
            default, unchecked = (some[some["check"] == check] for check in CHECKS)
            rows.append(
                {
                    "study": study,
                    "weeks": weeks,
                    "forecasts": len(default),
                    "guessed": default["guessed"].mean(),
                    "wis_over_unchecked": default["wis"].mean() / unchecked["wis"].mean(),
                    "coverage_95": default["coverage_95"].mean(),
                    "unchecked_coverage_95": unchecked["coverage_95"].mean(),
                }
            )
    return pd.DataFrame(rows)
