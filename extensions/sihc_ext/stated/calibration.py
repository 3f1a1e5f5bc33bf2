"""Simulation-based calibration (Talts et al., arXiv:1804.06788).

Draw parameters from the priors, simulate data from them, and fit those. If the simulation, the
density and the sampler all agree, the true value's rank among the posterior draws is uniform.
"""

from dataclasses import dataclass, replace
from typing import Any

import joblib
import numpy as np
import pandas as pd

from sihc.chains import Run, progress_bar
from sihc.counts import Counts, Date
from sihc.errors import InputError
from sihc.fitting import estimate_carefully
from sihc_ext.common.jobs import in_parallel
from sihc_ext.stated.binding import Data, bind
from sihc_ext.stated.files import ModelSource
from sihc_ext.stated.model import StatedModel
from sihc_ext.stated.observations import TOTAL
from sihc_ext.stated.predictive import as_table, simulations

RUN = Run(warmup=100, draws=400, progress=False, threads=1)
KEPT = 99  # Draws, spread through the chains so that they are nearly independent.
FALSE_ALARM = 0.01  # The chance that a right model fails, over all its parameters.
FEWEST_RUNS, MOST_RUNS = 20, 10_000


@dataclass(frozen=True, repr=False)
class Calibration:
    """`ranks` has a row for each simulation that was fitted: each true value's rank, from 0 to 99.

    A vector is ranked by its last value. `unfitted` counts the simulations that were refused or did
    not converge. Leaving those out biases nothing, as that depends on their data alone.
    """

    ranks: pd.DataFrame
    unfitted: int

    def summary(self) -> pd.DataFrame:
        """For each parameter, how often its 90% interval held, and the p-value of uniform ranks.

        That is from two Kolmogorov-Smirnov tests: of the ranks, which shows a bias, and of their
        distances from the middle, which shows intervals that are too narrow or too wide.
        """
        from scipy.stats import kstest

        shares = (self.ranks + np.random.default_rng(0).random(self.ranks.shape)) / (KEPT + 1)
        p_values = [kstest(x, "uniform").pvalue for x in (shares, abs(2 * shares - 1))]
        table = pd.DataFrame({"coverage_90": (abs(shares - 0.5) <= 0.45).mean()})
        table["p_value"] = np.minimum(2 * np.minimum(*p_values), 1)
        return table.reset_index(names="parameter")

    @property
    def ok(self) -> bool:
        """Whether most simulations were fitted, and no parameter's ranks are plainly not uniform."""
        if len(self.ranks) <= self.unfitted:
            return False
        return bool(self.summary()["p_value"].min() > FALSE_ALARM / self.ranks.shape[1])

    def __repr__(self) -> str:
        verdict = "Calibrated" if self.ok else "NOT calibrated"
        counts = f"{len(self.ranks)} simulations, and {self.unfitted} more that could not be fitted"
        return f"{verdict}, in {counts}.\n{self.summary().round(3).to_string(index=False)}"

    def plot(self) -> Any:
        """A matplotlib figure, with a histogram of each parameter's ranks."""
        from sihc_ext.stated import plots  # matplotlib is slow to import.

        return plots.ranks(self.ranks, KEPT)


def refitted(model: StatedModel, table: pd.DataFrame) -> StatedModel:
    """The model, with the data of `as_table` in place of its own."""
    if TOTAL not in table:
        return replace(model, columns=table)
    totals = table[TOTAL].dropna()
    series = Counts(totals.index, totals.to_numpy())
    return replace(model, series=series, columns=table.drop(columns=TOTAL))


def _ranks(
    model: StatedModel, table: pd.DataFrame, truth: dict[str, float], run: int, seed: int
) -> dict[str, int]:
    try:
        fit = estimate_carefully(refitted(model, table), replace(RUN, seed=seed + run))
    except InputError:
        return {}
    draws = {name: x if x.ndim == 1 else x[:, -1] for name, x in fit.draws.items()}
    kept = np.linspace(0, len(draws[next(iter(truth))]) - 1, KEPT, dtype=int)
    ranks = {name: int(np.sum(draws[name][kept] < value)) for name, value in truth.items()}
    return {"run": run} | ranks if fit.convergence.mixed else {}


def calibrate(
    data: Data,
    population: int,
    model: ModelSource,
    *,
    intervention: Date | None = None,
    runs: int = 100,
    seed: int = 1,
    progress: bool = True,
) -> Calibration:
    """Fit `runs` simulations with the dates of `data`. The arguments are those of `sihc.fit`.

    The result has `ok`, `summary`, `plot` and `ranks`. Every prior must be proper.
    """
    if not FEWEST_RUNS <= runs <= MOST_RUNS:
        raise InputError(f"runs must be from {FEWEST_RUNS} to {MOST_RUNS:,}, not {runs!r}.")
    bound = bind(data, population, model, intervention)
    truths, simulated = simulations(bound, runs, seed, {})
    unchecked = replace(bound)  # What it has worked out need not travel to the workers.
    jobs = []
    for k in range(runs):
        truth = {name: np.ravel(x[k])[-1] for name, x in truths.items()}
        table = as_table(bound, simulated, k)
        jobs.append(joblib.delayed(_ranks)(unchecked, table, truth, k, seed))
    finished = progress_bar(progress, iterable=in_parallel(jobs), total=runs, unit="fit")
    rows = [ranks for ranks in finished if ranks]
    if not rows:
        raise InputError(
            "None of its simulations could be fitted. Look at its prior predictive check."
        )
    return Calibration(pd.DataFrame(rows).set_index("run").sort_index(), runs - len(rows))
