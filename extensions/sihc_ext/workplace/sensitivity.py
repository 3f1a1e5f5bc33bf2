"""The paper's three sensitivity analyses, on 299 susceptible people and one carrier."""

import numpy as np
import pandas as pd
from scipy.stats import qmc, rankdata

from sihc.compiling import Array
from sihc_ext.workplace.dynamics import COMPARTMENTS, S
from sihc_ext.workplace.miao import PARAMETERS
from sihc_ext.workplace.model import TABLE_1, Workplace

SMALL = Workplace(on_site=300, carriers=1)
_, LOWEST, HIGHEST = np.array(list(PARAMETERS.values())).T


def latin_hypercube(draws: int, seed: int = 1) -> Array:
    """Rows of parameters, uniform over Table 1's ranges."""
    return qmc.scale(qmc.LatinHypercube(len(PARAMETERS), rng=seed).random(draws), LOWEST, HIGHEST)


def prcc(inputs: Array, outputs: Array) -> Array:
    """Partial rank correlations, [input, output], of two tables with one row for each draw."""
    x, y = rankdata(inputs, axis=0), rankdata(outputs, axis=0)
    rows = []
    for k in range(x.shape[1]):
        others = np.column_stack([np.ones(len(x)), np.delete(x, k, axis=1)])
        own, rest = (v - others @ np.linalg.lstsq(others, v)[0] for v in (x[:, k], y))
        rows.append(own @ rest / (np.linalg.norm(own) * np.linalg.norm(rest, axis=0)))
    return np.array(rows)


def _tidy(values: Array) -> pd.DataFrame:
    """From [parameter, day from 1, compartment]."""
    axes = [list(PARAMETERS), range(1, SMALL.days + 1), COMPARTMENTS]
    index = pd.MultiIndex.from_product(axes, names=["parameter", "day", "compartment"])
    return pd.DataFrame({"value": values.ravel()}, index).reset_index()


def local_changes() -> pd.DataFrame:
    """The percent change in each compartment when one parameter rises by 1%."""
    raised = SMALL.solve(TABLE_1 * (1 + 0.01 * np.eye(len(PARAMETERS))))[:, 1:]
    return _tidy(100 * (raised / SMALL.solve(TABLE_1)[:, 1:] - 1))


def prcc_over_time(draws: int = 1000, seed: int = 1) -> pd.DataFrame:
    parameters = latin_hypercube(draws, seed)
    return _tidy(prcc(parameters, SMALL.solve(parameters)[:, 1:].reshape(draws, -1)))


def range_sweeps() -> pd.DataFrame:
    """S over time, with one parameter at five evenly spaced `position`s of its range."""
    tables = []
    for k, name in enumerate(PARAMETERS):
        for position in np.linspace(0, 1, 5):
            parameters = TABLE_1.copy()
            parameters[0, k] = LOWEST[k] + position * (HIGHEST[k] - LOWEST[k])
            curve = SMALL.solve(parameters)[0, :, S]
            table = pd.DataFrame({"day": range(len(curve)), "S": curve})
            tables.append(table.assign(parameter=name, position=position))
    return pd.concat(tables, ignore_index=True)
