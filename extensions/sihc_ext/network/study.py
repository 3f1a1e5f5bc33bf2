"""The county networks that `make spatial` fits, with finished fits kept so that it can resume."""

import hashlib
import time
import warnings
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import pandas as pd

from sihc.errors import FitWarning
from sihc.files import source_hash, write_text
from sihc_ext.network import storage
from sihc_ext.network.fit import RUN, NetworkFit, fit_network, read_fit
from sihc_ext.network.inputs import make_network
from sihc_ext.network.us_counties import county_tables
from sihc_paper.folders import slug
from sihc_paper.settings import SEPTEMBER

FIRST_DAY = "2020-03-15"  # Ten whole weeks before the last day of data.
AREAS = {
    "New York, New Jersey and Connecticut": ("New York", "New Jersey", "Connecticut"),
    "California": ("California",),
}
VARIANTS = ("full", "no movement", "no covariates")
DRAWS = dict.fromkeys(product(AREAS, VARIANTS), RUN.draws)  # For each chain.


@dataclass(frozen=True, eq=False)
class Area:
    name: str
    regions: pd.DataFrame
    cases: pd.DataFrame  # They run on past the fitted days.
    flows: pd.DataFrame

    @classmethod
    def of(cls, name: str, states: tuple[str, ...]) -> "Area":
        return cls(name, *county_tables(states, tested_by=SEPTEMBER.end))

    def fit(self, variant: str, draws: int, folder: Path | None = None) -> tuple[NetworkFit, float]:
        """One of VARIANTS, and the minutes that its sampling took."""
        cases = self.cases[self.cases["date"].between(FIRST_DAY, SEPTEMBER.end)]
        tables = (self.regions, cases, None if variant == "no movement" else self.flows)
        on_alpha, on_d_c = [], []
        if variant != "no covariates":
            # Within one state other than New York, testing is a single number and explains nothing.
            on_alpha = ["aged_65", "log_density"]
            on_d_c = ["log_testing"] if self.regions["log_testing"].nunique() > 1 else []
        inputs = storage.fingerprint(make_network(*tables, on_alpha, on_d_c))
        code = source_hash(fit_network.__code__.co_filename)
        digest = hashlib.sha256(f"{code} {draws} {inputs}".encode()).hexdigest()[:12]
        path = folder and folder / f"{slug(self.name)}.{slug(variant)}.{digest}.nc"
        if path and path.with_suffix(".minutes").exists():
            return read_fit(path), float(path.with_suffix(".minutes").read_text())

        began = time.perf_counter()
        with warnings.catch_warnings(action="ignore", category=FitWarning):  # The table has them.
            fit = fit_network(*tables, transmission=on_alpha, confirmation=on_d_c, draws=draws)
        minutes = (time.perf_counter() - began) / 60
        if path:
            fit.save(path)
            write_text(path.with_suffix(".minutes"), str(minutes))
        return fit, minutes
