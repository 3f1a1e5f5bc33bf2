"""The paper's model as a peer in the backtest.

`sihc.fit` would refuse it many of the series, for their corrections. Here every forecast must be
scored, so the model is bound directly.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from sihc.fitting import BATCH_RUN, estimate
from sihc.model import PaperModel
from sihc_ext.common.fit import Fit
from sihc_ext.common.jobs import Result
from sihc_ext.common.scoring import QUANTILES
from sihc_ext.region.answer.weekly_forecast import weekly_cases
from sihc_ext.series.case_series import CaseSeries
from sihc_paper.settings import SEPTEMBER

CHAINS = 2  # With up to 293 unknowns, four would double the backtest's time.


def fit_forecast(fit: Fit) -> Result:
    """Quantiles, [horizon, level], and how well the fit converged."""
    return {
        "quantiles": np.quantile(weekly_cases(fit), QUANTILES, axis=0).T.tolist(),
        "max_r_hat": fit.convergence.max_r_hat,
        "divergences": fit.convergence.divergences,
    }


def paper_forecast(known: CaseSeries, population: int, intervention: pd.Timestamp) -> Result:
    known = known.between(max(known.start, pd.Timestamp(SEPTEMBER.start)))
    model = PaperModel(known, population, d=(intervention - known.start).days + 1)
    return fit_forecast(Fit.of(estimate(model, replace(BATCH_RUN, chains=CHAINS), warn=False)))
