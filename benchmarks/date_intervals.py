"""In simulations from drifting.py, how often does a date's 95% interval hold the true date?

    python benchmarks/date_intervals.py

Each epidemic is drawn from the priors, for ten weeks and eight more. Its level to reach is about half
of that which its last week's cases imply. That uses only the data, and so keeps the test fair.
"""

import joblib
import numpy as np
import pandas as pd

from sihc import CaseSeries
from sihc.chains import Run
from sihc.fitting import estimate_carefully
from sihc.projection import PER
from sihc_ext.common.jobs import in_parallel
from sihc_ext.stated.binding import bind
from sihc_ext.stated.predictive import simulations
from sihc_ext.stated.projection import Projection
from sihc_paper.tables import crossing

RUNS, PEOPLE, FITTED, FEWEST_CASES = 200, 5_000_000, 71, 70
DATES = pd.date_range("2031-03-03", periods=FITTED + 57)
ORDER = DATES[9]


def held(totals: np.ndarray, truth: np.ndarray, seed: int) -> dict[str, bool]:
    level = 0.5 * 5.1 * (totals[-1] - totals[-8]) / 7 * PER / PEOPLE
    model = bind(CaseSeries(DATES[:FITTED], totals), PEOPLE, "drifting.py", ORDER)
    fit = estimate_carefully(model, Run(100, 500, seed=seed, progress=False, threads=1), 0.85)
    draws = fit.paths(DATES[-1]).infectious_per_100k[:, FITTED:]
    ours, true = (
        pd.Series(crossing(pd.DataFrame(x, columns=DATES[FITTED:]), level)).fillna(pd.Timestamp.max)
        for x in (draws, truth[None, FITTED:])
    )
    day = true["crossing_median"]
    return {
        "held": ours["crossing_lower"] <= day <= ours["crossing_upper"],
        "by the horizon": day <= DATES[-1],
    }


def main() -> None:
    model = bind(CaseSeries(DATES[:FITTED], np.arange(1, FITTED + 1)), PEOPLE, "drifting.py", ORDER)
    truths = simulations(model, 5 * RUNS, 1, {})[0]
    paths = Projection(model, truths, len(DATES), seed=2, steps=2, is_fitted=False)(None)
    totals = paths.confirmed[:, :FITTED]
    is_going_on = (totals[:, -1] - totals[:, -8] >= FEWEST_CASES) & (totals[:, -1] < PEOPLE)
    jobs = (
        joblib.delayed(held)(totals[k], paths.infectious_per_100k[k], int(k))
        for k in np.flatnonzero(is_going_on)[:RUNS]
    )
    table = pd.DataFrame(in_parallel(jobs))
    print(f"Of {len(table)} intervals, {table['held'].mean():.1%} held the true date.")
    print(table.groupby("by the horizon")["held"].agg(["size", "mean"]))


if __name__ == "__main__":
    main()
