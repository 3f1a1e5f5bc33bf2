"""The county networks that `make spatial` fits, with finished fits kept so that it can resume."""

import hashlib
import time
import warnings
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from sihc.data.states import END
from sihc.errors import FitWarning
from sihc.files import atomic, slug
from sihc.imports import source_hash
from sihc.network.fit import NetworkFit, fit_network
from sihc.network.inputs import make_network
from sihc.network.model import NetworkModel
from sihc.network.us_counties import county_tables

FIRST_DAY = "2020-03-15"  # Ten whole weeks before the last day of data.
AREAS = {
    "New York, New Jersey and Connecticut": ("New York", "New Jersey", "Connecticut"),
    "California": ("California",),
}
VARIANTS = ("full", "no movement", "no covariates")
# For each chain, by area and variant. The movement scale mixes slowest, most of all in the east.
DRAWS = dict(zip(product(AREAS, VARIANTS), (3200, 900, 6000, 3200, 900, 3200), strict=True))


@dataclass(frozen=True, eq=False)
class Area:
    name: str
    regions: pd.DataFrame
    cases: pd.DataFrame  # They run on past the fitted days.
    flows: pd.DataFrame

    @classmethod
    def of(cls, name: str, states: tuple[str, ...]) -> "Area":
        return cls(name, *county_tables(states, tested_by=END))

    def fit(self, variant: str, draws: int, folder: Path | None = None) -> tuple[NetworkFit, float]:
        """One of VARIANTS, and the minutes that its sampling took."""
        cases = self.cases[self.cases["date"].between(FIRST_DAY, END)]
        tables = (self.regions, cases, None if variant == "no movement" else self.flows)
        on_alpha, on_d_c = [], []
        if variant != "no covariates":
            # Within one state other than New York, testing is a single number and explains nothing.
            on_alpha = ["aged_65", "log_density"]
            on_d_c = ["log_testing"] if self.regions["log_testing"].nunique() > 1 else []
        model = NetworkModel(make_network(*tables, on_alpha, on_d_c))

        digest = hashlib.sha256(f"{source_hash(fit_network.__code__.co_filename)} {draws}".encode())
        for part in model.data:
            digest.update(np.asarray(part).tobytes())
        file = (
            folder and folder / f"{slug(self.name)}.{slug(variant)}.{digest.hexdigest()[:12]}.npz"
        )
        if file and file.exists():
            with np.load(file) as kept:
                fit = NetworkFit(model, kept["x"], int(kept["divergences"]), int(kept["seed"]))
                return fit, float(kept["minutes"])
        began = time.perf_counter()
        with warnings.catch_warnings(action="ignore", category=FitWarning):  # The table has them.
            fit = fit_network(*tables, transmission=on_alpha, confirmation=on_d_c, draws=draws)
        minutes = (time.perf_counter() - began) / 60
        if file:
            with atomic(file) as scratch, scratch.open("wb") as out:
                np.savez(out, x=fit.x, divergences=fit.divergences, seed=fit.seed, minutes=minutes)
        return fit, minutes
