"""R(t): the largest eigenvalue of the next-generation matrix.

The method is that of van den Driessche and Watmough (doi:10.1016/S0025-5564(02)00108-6), with each
day's rates held fixed. As in the paper, it is for a population that the epidemic has not depleted.
"""

from typing import Any

import numpy as np

from sihc.compiling import Array
from sihc_ext.stated.epidemic import Epidemic
from sihc_ext.stated.numbers import Drawn, plain
from sihc_ext.stated.observations import TOTAL
from sihc_ext.stated.statement import Values

A_TRACE = 1e-10  # The share of the population with which the rates are linearised.
LEAK = 1e-12  # A day, from every stage, so that one with no exit for now leaves a solution.


class Generations:
    """R(t) for each of `runs` draws."""

    def __init__(self, epidemic: Epidemic, runs: int) -> None:
        self.epidemic, self.runs, self.structure = epidemic, runs, epidemic.model.structure
        state, pool = epidemic.first_day(), self.structure.pool
        self._nobody = dict.fromkeys(self.structure.infected, Drawn(0.0))
        empties_total = TOTAL in state.keys() - pool and not epidemic.statement.prior_immunity
        emptied = self._nobody | ({TOTAL: Drawn(0.0)} if empties_total else {})
        returned = sum(state[name] for name in emptied if name in self.structure.people)
        growth = 1 + returned / np.maximum(sum(state[name] for name in pool), LEAK)
        self._uninfected = [state | emptied | {name: growth * state[name] for name in pool}]
        susceptible = sum(self._uninfected[0][name] for name in pool)
        self.susceptible_share = susceptible / epidemic.model.population
        self._is_still = all(emptied.keys() & set(route) for route in self.structure.routes)

    def _had_nobody_been_infected(self, t: int) -> Values:
        """The compartments on day t. People are still born, vaccinated or sheltered."""
        if self._is_still:
            return self._uninfected[0]
        for day in range(len(self._uninfected), t):
            after, _ = self.epidemic.day(day, self._uninfected[-1], boost=0.0)
            self._uninfected.append(after | self._nobody)
        return self._uninfected[t - 1]

    def __call__(self, t: int, alpha: Any, trace: float = A_TRACE) -> Array:
        """R on day t, if `rates` is given this alpha. It is infinite if the infectious never leave."""
        state, stages = self._had_nobody_been_infected(t), self.structure.infected
        idle, few = self.epidemic.rates(t, state, alpha), trace * self.epidemic.model.population
        infecting, leaving = np.zeros((2, len(stages), len(stages), self.runs))
        for k, name in enumerate(stages):  # What one person in each stage causes in a day.
            leaving[k, k] = LEAK
            for route, rate in self.epidemic.rates(t, state | {name: Drawn(few)}, alpha).items():
                caused, (origin, destination) = (plain(rate) - plain(idle[route])) / few, route
                if origin in stages:
                    leaving[stages.index(origin), k] += caused
                if self.structure.is_infection(route):
                    infecting[stages.index(destination), k] += caused
                elif destination in stages:
                    leaving[stages.index(destination), k] -= caused
        largest = _largest_eigenvalue(np.moveaxis(infecting, -1, 0), np.moveaxis(leaving, -1, 0))
        return np.where(largest > LEAK**-0.5, np.inf, largest)


def _largest_eigenvalue(infecting: Array, leaving: Array) -> Array:
    """Of infecting @ inverse(leaving), each [draw, stage, stage]. It needs only the stages of entry."""
    if leaving.shape[1] == 1:
        return infecting[:, 0, 0] / leaving[:, 0, 0]
    entries = np.flatnonzero(infecting.any(axis=(0, 2)))
    if len(entries) == 0:
        return np.zeros(len(leaving))
    days_spent = np.linalg.solve(leaving, np.eye(leaving.shape[1])[None, :, entries])
    matrix = np.einsum("dij,djk->dik", infecting[:, entries], days_spent)
    if len(entries) == 1:
        return matrix[:, 0, 0]
    return np.abs(np.linalg.eigvals(np.nan_to_num(matrix))).max(axis=1)
