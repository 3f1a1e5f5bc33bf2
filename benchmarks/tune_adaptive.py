"""Score settings of the adaptive model on the tuning dates, which start in February 2021.

    python benchmarks/tune_adaptive.py [SETTING=VALUE ...]

A setting is `weeks`, or a field of `Tuning`. Never try settings on the backtest's 2020 dates.
"""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd

from sihc.fitting import BATCH_RUN, estimate
from sihc_ext.common.jobs import Result, run_batch
from sihc_ext.common.scoring import QUANTILES, score
from sihc_ext.evaluation.backtest import backtest, states
from sihc_ext.evaluation.defaults import weekly_totals
from sihc_ext.region.adaptive.tuning import Tuning
from sihc_ext.region.answer.weekly_forecast import weekly_cases
from sihc_ext.region.preparing import WEEKS, adaptive_model
from sihc_ext.series.case_series import CaseSeries

TUNING_DATES = pd.date_range("2021-02-06", "2022-04-30", freq="21D")


def scored(
    series: CaseSeries, people: int, date: pd.Timestamp, weeks: int, tuning: Tuning
) -> Result:
    model = replace(adaptive_model(series.between(end=date), people, weeks), tuning=tuning)
    quantiles = np.quantile(
        weekly_cases(estimate(model, BATCH_RUN, warn=False)), QUANTILES, axis=0
    ).T
    truth = weekly_totals(series, date)[date:].to_numpy()[1:5]
    return {name: float(values.mean()) for name, values in score(quantiles, truth).items()}


def main(*settings: str) -> None:
    given = {name: float(value) for name, value in (setting.split("=") for setting in settings)}
    weeks, regions = int(given.pop("weeks", WEEKS)), states()
    jobs = {
        f"{date:%F} {name}": (series, people, date, weeks, Tuning(**given))
        for date in TUNING_DATES
        for name, (series, people, _) in regions.items()
    }
    ours = pd.DataFrame(run_batch(scored, jobs).values(), TUNING_DATES.repeat(len(regions)))
    assert "error" not in ours, ours["error"].dropna()
    baseline = backtest(regions, TUNING_DATES, ["baseline"]).groupby("date")["wis"].mean()
    # Each date counts equally, or the Omicron wave would decide everything.
    ratios = ours["wis"].groupby(level=0).mean() / baseline
    print(f"Relative WIS, as a geometric mean over dates: {np.exp(np.log(ratios).mean()):.3f}")
    print(f"Coverage of the 95% intervals: {ours['coverage_95'].mean():.3f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
