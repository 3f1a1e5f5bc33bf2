"""Simulation-based calibration (Talts et al., arXiv:1804.06788), under proper priors.

If the simulator and the posterior describe the same model, the truth's rank among the draws is
uniform. SIHC_SBC_RUNS=2000 gives a sharper test than the default.
"""

import os

import numpy as np
from scipy import stats

from sihc.chains import Run
from sihc.fitting import estimate
from sihc.model import PaperModel, Priors
from sihc_paper.simulation import Epidemic

PRIORS = Priors(alpha0=(0.5, 0.1), eta=(20, 20), m=(15, 0.1), D_C=(5.1, 0.1), I_1=(200, 0.3))
NAMES, DAYS = ("alpha0", "eta", "m", "D_C", "I_1"), 25


def ranks(runs, days_to_heal=9.5):
    rng, found = np.random.default_rng(1), []
    for seed in range(runs):
        values = {
            name: rng.beta(a, b) if name == "eta" else a * rng.lognormal(0, b)
            for name in NAMES
            for a, b in [getattr(PRIORS, name)]
        }
        truth = Epidemic(**values, d=4, population=500_000)
        series = truth.series(DAYS, seed=10_000 + seed)
        model = PaperModel(series, truth.population, truth.d, PRIORS, days_to_heal)
        draws = estimate(model, Run(100, 200, 2, seed, progress=False), warn=False).draws
        draws |= {"I_1": draws["I"][:, 0], "I_T": draws["I"][:, -1]}
        values["I_T"] = truth.paths(DAYS, seed=10_000 + seed).infectious[0, -1]
        found.append([np.mean(draws[name] < value) for name, value in values.items()])
    return np.array(found)


def smallest_p_value(found):
    counts = [np.histogram(column, bins=10, range=(0, 1))[0] for column in found.T]
    return min(stats.chisquare(count).pvalue for count in counts)


def test_ranks_are_uniform():
    assert smallest_p_value(ranks(int(os.environ.get("SIHC_SBC_RUNS", 300)))) > 0.01 / 6


def test_negative_control_a_wrong_healing_time_is_caught():
    assert smallest_p_value(ranks(100, days_to_heal=7.0)) < 0.01 / 6
