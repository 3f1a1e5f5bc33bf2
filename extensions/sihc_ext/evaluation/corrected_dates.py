"""The paper's benchmark, asked again of the real level."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from sihc.dynamics import GENERATION_DAYS
from sihc.fitting import REGION_RUN
from sihc.projection import Paths
from sihc_ext.common.fit import Fit
from sihc_ext.evaluation.surveys import us_series
from sihc_ext.region.level.history import History
from sihc_ext.region.level.sampling import sample_level
from sihc_ext.region.level.share import Share


def corrected_paths(fit: Fit, until: str) -> Paths:
    """The paper's projection, with I rescaled by the infections behind each of the state's cases.

    That number comes from deaths and tests up to the fit's last day, and is then held.
    """
    series, paths = fit.model.series, fit.paths(until)
    history = History.of(us_series(series.region).between(end=series.end))
    share = Share.of(history, fit.model.population, GENERATION_DAYS)
    (chains, draws) = fit.posterior["D_C"].shape
    run = replace(REGION_RUN, chains=chains, draws=draws, seed=fit.seed, progress=False)
    m = share.multiplier(np.concatenate(sample_level(share, run)[0].draws))
    days = np.clip((paths.dates - history.dates[0]).days, 0, m.shape[1] - 1)
    cases = paths.infectious / fit.draws["D_C"][:, None]
    return replace(paths, infectious=GENERATION_DAYS * m[:, days] * cases)


def levels_on(paths: Mapping[str, Paths], date: str) -> pd.Series:
    return pd.Series(
        {state: np.median(one.on(date, "infectious_per_100k")) for state, one in paths.items()}
    )
