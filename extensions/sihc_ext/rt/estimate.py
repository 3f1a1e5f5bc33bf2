"""`sihc.estimate_rt`: sample the renewal model, a stretch of the series at a time."""

import math
import warnings
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from sihc.chains import Run
from sihc.compiling import Array
from sihc.counts import DAY
from sihc.diagnostics import Convergence
from sihc.errors import FitWarning
from sihc.integrators import Limits
from sihc.nuts import sample_nuts
from sihc.summaries import interval
from sihc_ext.common.lags import mean_days
from sihc_ext.common.options import showing
from sihc_ext.rt import counts
from sihc_ext.rt.answer import RtEstimate
from sihc_ext.rt.model import RenewalModel
from sihc_ext.rt.options import SETTINGS, RtOptions
from sihc_ext.rt.timing import distribution

WARMUP, HALVINGS, STEP_BUDGET = 150, 3, 150
THINNINGS = (4, 12, 36)  # Trajectories per draw, in each attempt. The day of a jump mixes slowly.
STRETCH_DAYS, OVERLAP_DAYS = 150, 28
MOSTLY_REPORTED = 0.9  # A day is partly observed until this share of its cases has come in.


def _stretches(reports: pd.DataFrame, generation_days: float) -> list[pd.DataFrame]:
    """Overlapping parts of a long series, in which noise and weekdays may well differ."""
    day, overlap = (reports["date"] - reports["date"][0]).dt.days, OVERLAP_DAYS + generation_days
    count = max(math.ceil((day.max() - overlap) / (STRETCH_DAYS + generation_days - overlap)), 1)
    edges = np.linspace(0, day.max() - overlap, count + 1)
    parts = [reports[day.between(a, b + overlap + 0.5)] for a, b in pairwise(edges)]
    return [part for part in parts if len(part)]


def _sample(model: RenewalModel, run: Run, target_acceptance: float) -> tuple[Array, Convergence]:
    """Draws of R(t), [draw, day], and their diagnostics. An unconverged run is repeated, longer."""
    for thinning in THINNINGS:
        limits = Limits(halvings=HALVINGS, trajectories_per_draw=thinning)
        samples = sample_nuts(
            model.target(), run, target_acceptance, limits=limits, budget=STEP_BUDGET * thinning
        )
        rt = model.draw_rt(np.concatenate(samples.draws), np.random.default_rng(run.seed))
        found = Convergence.of(rt.T.reshape(-1, run.chains, run.draws), samples.stats)
        if found.mixed or samples.over_budget:
            break
    return rt, found


def _joined(draws: list[pd.DataFrame], reach: float) -> pd.DataFrame:
    """Average the stretches' quantiles, [day, quantile]. One counts for less near its ends."""
    logs, weights = [], []
    for table in draws:
        from_ends = np.minimum(np.arange(len(table)), np.arange(len(table))[::-1])
        weights.append(pd.Series(np.maximum(from_ends - reach, 1e-3), table.index))
        logs.append(pd.DataFrame(np.sort(np.log(table)), table.index).mul(weights[-1], axis=0))
    total, weight = (pd.concat(x).groupby(level=0).sum() for x in (logs, weights))
    return np.exp(total.div(weight, axis=0))


def _partly_observed(dates: pd.Index, reports: pd.DataFrame, delay: Array) -> Array:
    days = pd.date_range(dates[0], dates[-1] + (len(delay) - 1) * DAY)
    shares = np.exp(reports.set_index("date")["log_share"]).reindex(days).bfill().fillna(0)
    reported = pd.Series(np.correlate(shares, delay), days[: len(days) - len(delay) + 1])
    return (reported < MOSTLY_REPORTED).cummax()[dates].to_numpy()


@showing(RtOptions)
def estimate_rt(source: Any, *, progress: bool = True, **options: Any) -> RtEstimate:
    """Estimate the instantaneous reproduction number R(t) by the renewal equation.

    It needs a generation time, and no population. It raises `InputError` for bad input, and warns
    with `FitWarning` if the chains have not converged or the data are in doubt.

    Parameters
    ----------
    source
        A `CaseSeries`. Or a file or a DataFrame, with any options of `sihc.read_cases`.
    progress
        Whether to show a progress bar.

    Returns
    -------
    RtEstimate
        Its `table` has R on each day. `summary()` is the answer in words, and `plot()` its figure.

    Examples
    --------
    >>> import sihc
    >>> from sihc_ext.region.example import FILE
    >>> found = sihc.estimate_rt(FILE, generation_days=5, generation_sd=2, delay_days=6, delay_sd=3)
    >>> found.table.columns.tolist()
    ['date', 'median', 'lower', 'upper', 'probability_growing', 'partly_observed']
    """
    given = RtOptions(**{name: options.pop(name) for name in SETTINGS if name in options})
    generation = distribution(
        "generation", given.generation_days, given.generation_sd, given.generation_table
    )
    delay = distribution("delay", given.delay_days, given.delay_sd, given.delay_table)
    run = Run(WARMUP, given.draws, seed=given.seed, progress=progress)
    counted = counts.as_reported_if_small(counts.read(source, given, options))
    generation_days, delay_days = mean_days(generation), mean_days(delay)
    reports, found = counts.usable_reports(
        counted, generation_days, delay_days, given.incomplete_days
    )
    draws, checks = [], []
    for stretch in _stretches(reports, generation_days):
        model = RenewalModel.of(stretch, counted.imported, generation, delay)
        rt, convergence = _sample(model, run, given.target_acceptance)
        draws.append(pd.DataFrame(rt.T, model.dates))
        checks.append(convergence)
    rt_by_day = _joined(draws, reach=max(generation_days, delay_days) + 3)
    table = pd.DataFrame(interval(rt_by_day.to_numpy().T), rt_by_day.index)
    table["probability_growing"] = (rt_by_day > 1).mean(axis=1)
    table["partly_observed"] = _partly_observed(table.index, reports, delay)
    table, series = table.reset_index(names="date"), counted.series.noting(*found)
    result = RtEstimate(table, series, generation, delay, Convergence.worst(checks))
    for text in result.warnings:
        warnings.warn(text, FitWarning, stacklevel=2)
    return result
