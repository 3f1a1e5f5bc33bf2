"""Simulated epidemics with two waves. Their R(t) is not drawn from the adaptive model's prior."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit

from sihc.dynamics import DAYS_TO_CONFIRM, DAYS_TO_HEAL, PRIOR_WIDTH, step
from sihc_ext.series.case_series import CaseSeries

POPULATION = 5_000_000


class Simulated(NamedTuple):
    series: CaseSeries
    truth: pd.DataFrame  # Columns rt and infectious, by date.


def two_waves(seed: int, days: int = 140) -> Simulated:
    """R(t) falls, rises and falls again, with random timing, heights, noise and weekday pattern."""
    rng = np.random.default_rng(seed)
    levels = rng.uniform([1.25, 0.78, 1.15, 0.8], [1.5, 0.92, 1.3, 0.95])
    turns, widths = rng.normal([28, 65, 105], 4), rng.uniform(3, 6, 3)
    rt = levels[0] + expit((np.arange(days)[:, None] - turns) / widths) @ np.diff(levels)
    confirm_rate = 1 / (DAYS_TO_CONFIRM * rng.lognormal(0, PRIOR_WIDTH))
    heal_rate = 1 / DAYS_TO_HEAL

    s, i, infectious, expected = float(POPULATION), rng.uniform(100, 500), [], []
    for today in rt:
        infectious.append(i)
        contact = today * (confirm_rate + heal_rate) / s
        new_i, new_h, new_c = step(s, i, contact, confirm_rate, heal_rate)
        s, i = s - new_i, i + new_i - new_h - new_c
        expected.append(new_c)

    weekday, size = rng.lognormal(0, 0.2, 7), rng.uniform(10, 50)
    means = np.array(expected[:-1]) * np.resize(weekday / weekday.mean(), days - 1)
    totals = np.cumsum([20, *rng.negative_binomial(size, size / (size + means))])
    dates = pd.date_range("2020-03-01", periods=days)
    truth = pd.DataFrame({"rt": rt, "infectious": infectious}, dates)
    return Simulated(CaseSeries(dates, totals, "Two waves"), truth)
