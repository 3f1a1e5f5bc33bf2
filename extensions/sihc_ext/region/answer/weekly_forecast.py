"""Weekly forecasts in the COVID-19 Forecast Hub's format."""

import numpy as np
import pandas as pd

from sihc.compiling import Array
from sihc.counts import DAY
from sihc_ext.common.fit import Fit

HUB_QUANTILES = (0.01, 0.025, *np.round(np.arange(0.05, 0.96, 0.05), 2), 0.975, 0.99)
HORIZONS = (1, 2, 3, 4)
SATURDAY = 5
TARGETS = {"cases": "wk inc case", "admissions": "wk inc hosp", "deaths": "wk inc death"}


def reference_date(end: pd.Timestamp) -> pd.Timestamp:
    """The Saturday before the first whole Sunday-to-Saturday week after the data."""
    return end + (SATURDAY - end.weekday()) % 7 * DAY


def with_both_readings(fit: Fit, weeks: Array) -> Array:
    """Widen draws of weekly counts, [draw, week], where the model does not fit the last week.

    That week may be an error, as the model has it, or the new level. A third of the draws take it
    for the new level, so that the interval spans both and the median stays with the model.
    """
    if not fit.misfit or fit.model.name != "adaptive":
        return weeks
    reports, paths = fit.model.trusted_reports, fit.paths()
    last = reports[reports["date"] > reports["date"].max() - 7 * DAY]
    days = [row.date - k * DAY for row in last.itertuples() for k in range(row.days)]
    fitted = np.median(sum(paths.on(day, "expected_cases") for day in days))
    reported, wider = last["cases"].sum() + 0.5, weeks.copy()
    # A fall scales the forecast, and a rise adds to it: a multiple of next to nothing has no bound.
    moved = min(reported / (fitted + 0.5), 1) * weeks[::3] + max(reported - fitted, 0)
    wider[::3] = np.random.default_rng(fit.seed).poisson(moved)
    return wider


def weekly_cases(fit: Fit) -> Array:
    """Draws of new cases in each of the four weeks, [draw, horizon]."""
    days = 7 * len(HORIZONS)
    daily = fit._shared_paths(reference_date(fit.series.end) + days * DAY).new_cases[:, -days:]
    # The paper's noise on the cumulative count can make a week's sum negative.
    return with_both_readings(fit, np.maximum(daily.reshape(-1, len(HORIZONS), 7).sum(axis=2), 0))


def hub_forecast(fit: Fit) -> pd.DataFrame:
    reference = reference_date(fit.series.end)
    values = np.quantile(weekly_cases(fit), HUB_QUANTILES, axis=0)
    return pd.DataFrame(
        {
            "reference_date": reference,
            "target": TARGETS[fit.series.measure],
            "horizon": horizon,
            "target_end_date": reference + 7 * horizon * DAY,
            "location": fit.series.region or "unnamed",
            "output_type": "quantile",
            "output_type_id": level,
            "value": values[k, horizon - 1],
        }
        for horizon in HORIZONS
        for k, level in enumerate(HUB_QUANTILES)
    )
