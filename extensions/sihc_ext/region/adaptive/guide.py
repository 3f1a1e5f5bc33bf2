"""Work out the coordinates of `coordinates.py` for one region's reports."""

import math

import numpy as np

from sihc.chains import Target
from sihc.compiling import Array
from sihc.whitening import find_mode
from sihc_ext.common.counts import TYPICAL_SIZE
from sihc_ext.region.adaptive.coordinates import (
    FIRST_CASES,
    SIZE,
    VOLATILITY,
    WEIGHTS,
    linear_guide,
    place,
)
from sihc_ext.region.adaptive.density import Data, log_density
from sihc_ext.region.adaptive.linear_reports import LinearReports

NEWTON_STEPS = 15
LEAST_MEAN = 0.01  # Cases in a report. Fewer say nothing about the log.


def _around(data: Data, first: float, weights: Array, size: float, rough: bool) -> Data:
    """`data`, with the guide from a linear model around one course of the epidemic."""
    covered = data.report_ends - data.report_starts
    linear = LinearReports.of(data.report_starts, data.report_ends, len(data.basis))
    averaging, from_rt = linear.averaging, data.usual_leave_rate * linear.summing
    rt = np.exp(data.usual_g + data.basis @ weights)
    design = from_rt @ (rt[:, None] * data.basis)  # The slopes of the log reports in the weights.
    fitted = first + from_rt @ (rt - 1)
    older = (len(covered) - len(data.log_completeness), 0)  # Reports that are complete.
    exposure = covered * np.exp(np.pad(data.log_completeness, older) + averaging @ data.log_testing)
    means = data.reported + 0.5 if rough else np.maximum(exposure * np.exp(fitted), LEAST_MEAN)

    shared = np.hstack(
        [averaging @ data.reporting_basis, np.pad(data.completeness_basis, (older, (0, 0)))]
    )
    covariance = shared @ shared.T + np.diag(1 / means + 1 / (size * covered))
    precisions = 1 / (covered * np.diag(covariance))
    # Once there is a fitted course, the reports' own residuals are left to `guided`.
    response = np.log(means / exposure) - fitted if rough else first + design @ weights
    guide, rotation = linear_guide(
        design, response, covariance, np.average(precisions, weights=precisions), size
    )
    return data._replace(basis=np.ascontiguousarray(data.basis @ rotation), guide=guide)


def guided(data: Data) -> Target:
    """The posterior. A rough guide finds the mode, and the course there gives a better one."""
    terms = data.basis.shape[1]
    further = data.reporting_basis.shape[1] + data.completeness_basis.shape[1]
    start = np.zeros(WEIGHTS + terms + further)
    start[:WEIGHTS], start[FIRST_CASES] = data.priors[:, 0], 0.0
    rough = _around(data, 0.0, np.zeros(terms), TYPICAL_SIZE, rough=True)
    weights = place(start, rough.guide)[0][WEIGHTS : WEIGHTS + terms]
    rough.priors[FIRST_CASES, 0] = rough.guide.level - rough.guide.lever @ weights

    x = find_mode(Target(log_density, tuple(rough), start), NEWTON_STEPS)
    point = place(x, rough.guide)[0]
    weights = point[WEIGHTS : WEIGHTS + terms]
    better = _around(rough, point[FIRST_CASES], weights, math.exp(x[SIZE]), rough=False)
    # The score is set so that the mode's weights are the linear model's means.
    weights = np.linalg.lstsq(better.basis, rough.basis @ weights)[0].astype(float)
    guide = better.guide
    prior_share = (guide.other_variance + math.exp(-x[SIZE])) * math.exp(-2 * x[VOLATILITY])
    guide = guide._replace(score=(guide.information + prior_share) * weights)
    x[FIRST_CASES] = x[WEIGHTS : WEIGHTS + terms] = 0.0
    return Target(log_density, tuple(better._replace(guide=guide)), x)
