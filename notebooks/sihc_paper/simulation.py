"""Epidemics simulated from the paper's model, so that their true parameters are known."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sihc.counts import Counts
from sihc.model import OMEGA, PaperModel
from sihc.projection import Paths


@dataclass(frozen=True)
class Epidemic:
    """True values. The defaults give a first wave like that of a mid-sized state."""

    alpha0: float = 0.50
    eta: float = 0.48
    m: float = 30.0
    D_C: float = 5.1
    I_1: float = 300.0
    C_1: int = 50
    d: int = 8
    population: int = 9_000_000
    start: str = "2020-03-13"

    def paths(self, days: int, seed: int = 1, runs: int = 1) -> Paths:
        first_day = Counts(pd.DatetimeIndex([self.start]), np.array([self.C_1]))
        truth = {name: np.full(runs, getattr(self, name)) for name in OMEGA}
        truth["I"] = np.full((runs, 1), self.I_1)
        return PaperModel(first_day, self.population, self.d).paths(truth, days, None, seed)

    def series(self, days: int, seed: int = 1, region: str = "Simulated") -> Counts:
        paths = self.paths(days, seed)
        return Counts(paths.dates, paths.confirmed[0].astype(np.int64), region)


# Stand-ins for the four states when the real counts cannot be had. They are invented, at about
# the real epidemics' scale.
STAND_INS = {
    "New York": Epidemic(0.50, 0.47, I_1=2000, C_1=400, d=8, population=19_798_228),
    "New Jersey": Epidemic(0.52, 0.47, I_1=600, C_1=50, d=9, population=8_724_560),
    "Connecticut": Epidemic(0.50, 0.43, I_1=200, C_1=10, d=8, population=3_590_886),
    "California": Epidemic(0.42, 0.27, I_1=500, C_1=300, d=7, population=40_120_000),
}
