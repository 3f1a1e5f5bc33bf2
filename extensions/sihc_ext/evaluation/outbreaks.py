"""Simulated epidemics with a known R(t), and Cori's estimator. They share no code with `rt/`."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from sihc.compiling import Array

TUNED = ("steps", "a wave", "a random walk")  # The priors were chosen on these, with other seeds.
SHAPES = (*TUNED, "steps on a slope", "two waves", "straight drifts")
# The mean and sd of the generation time, and of the delay, in days.
DISEASES = ((2.5, 1.2, 3, 1.5), (5, 2.5, 7, 3.5), (8.5, 4, 6, 3), (15, 6, 11, 5))
DAYS, RUN_IN = 126, 90  # The days that are reported, and those that are simulated before them.
REACH, ATTEMPTS = 8, 1000


class Epidemic(NamedTuple):
    """`table` has the columns date, cases and rt. The rest are probabilities by lag, from 0."""

    table: pd.DataFrame
    generation: Array
    delay: Array


def by_day(mean: float, sd: float, shortest: int) -> Array:
    """A gamma distribution's density on whole days, scaled to sum to one."""
    lags = np.arange(int(mean + 6 * sd))
    density = stats.gamma.pdf(lags, (mean / sd) ** 2, scale=sd**2 / mean) * (lags >= shortest)
    return density / density.sum()


def course(shape: str, generation_days: float, rng: np.random.Generator) -> Array:
    """log R(t) at random, for one of `SHAPES`. Slow diseases get wider swings, as they can."""
    days, swing = np.arange(DAYS), rng.uniform(0.8, 1.2) * min(0.16 * generation_days**0.5, 0.55)
    turns, periods = np.cumsum(rng.integers(18, 45, size=7)), rng.uniform([40, 20], [100, 40])
    heights = rng.choice([-1, 1]) * (-1) ** np.arange(8) * rng.uniform(0.5, 1.2, size=8)
    slow, fast = np.sin(2 * np.pi * (days / periods[:, None] + rng.random((2, 1))))
    walk = rng.normal(size=DAYS).cumsum()
    courses = {
        "steps": heights[np.searchsorted(turns, days)],
        "a wave": slow,
        "a random walk": (walk - walk.mean()) / walk.std() / 1.5,
        "steps on a slope": 0.8 * heights[np.searchsorted(turns, days)] + days / DAYS - 0.5,
        "two waves": 0.9 * slow + 0.4 * fast,
        "straight drifts": np.interp(days, [0, *(1.5 * turns)], heights),
    }
    return swing * courses[shape]


def simulate(log_rt: Array, disease: tuple[float, ...], typical: float, seed: Any) -> Epidemic:
    """Poisson infections, of which some are reported: late, unevenly over the week, and with noise.

    `log_rt` has a value for each reported day, and its first one holds before them. `disease` is a
    row of `DISEASES`, and `typical` the median of the expected daily cases.
    """
    rng, rt = np.random.default_rng(seed), np.exp(np.pad(log_rt, (RUN_IN, 0), "edge"))
    generation, delay = by_day(disease[0], disease[1], 1), by_day(disease[2], disease[3], 0)
    infections, reported = np.ones(len(rt)), rng.choice([0.1, 0.3, 1])
    for is_random in (False, True):  # The first pass finds the scale.
        for t in range(RUN_IN if is_random else 1, len(rt)):
            recent = infections[t::-1][: len(generation)]
            mean = rt[t] * recent @ generation[: len(recent)]
            infections[t] = rng.poisson(mean) if is_random else mean
        infections *= 1 if is_random else typical / reported / np.median(infections[RUN_IN:])
    weekdays = np.exp(rng.normal(0, 0.2, size=7))
    due = reported * np.convolve(infections, delay)[RUN_IN : len(rt)]
    due *= np.resize(weekdays / weekdays.mean(), len(due))
    size = rng.choice([10, 20, 50])
    cases = rng.negative_binomial(size, size / (size + due))
    dates = pd.date_range("2021-01-04", periods=len(due))
    table = pd.DataFrame({"date": dates, "cases": cases, "rt": rt[RUN_IN:]})
    return Epidemic(table, generation, delay)


def at_random(shape: str, disease: tuple[float, ...], typical: float, seed: int) -> Epidemic:
    """The first random course whose weekly cases stay within a factor of `REACH` of `typical`."""
    for attempt in range(ATTEMPTS):
        rng = np.random.default_rng([seed, attempt])
        epidemic = simulate(course(shape, disease[0], rng), disease, typical, rng)
        weekly = epidemic.table["cases"].rolling(7).mean().dropna()
        if weekly.between(typical / REACH, typical * REACH).all():
            return epidemic
    raise RuntimeError(f"No course of {shape} stays near {typical} cases a day.")


def cori(epidemic: Epidemic) -> pd.DataFrame:
    """Cori's estimator at its best: weekly windows, centred, and shifted by the mean delay.

    It has EpiEstim's gamma prior, of mean 5 and sd 5. The columns are date, median, lower and upper.
    """
    cases, dates = epidemic.table["cases"], epidemic.table["date"]
    force = pd.Series(np.convolve(cases, epidemic.generation)[: len(cases)])
    shape, rate = 1 + cases.rolling(7).sum(), 1 / 5 + force.rolling(7).sum()
    levels = {"median": 0.5, "lower": 0.025, "upper": 0.975}
    found = {name: stats.gamma.ppf(p, shape) / rate for name, p in levels.items()}
    shift = 3 + round(float(epidemic.delay @ np.arange(len(epidemic.delay))))
    table = pd.DataFrame({"date": dates - pd.Timedelta(days=shift)} | found)
    # It takes the first cases to have had no infectors, so it waits until most of those are seen.
    return table[6 + np.searchsorted(epidemic.generation.cumsum(), 0.95) :]
