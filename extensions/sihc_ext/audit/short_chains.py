"""What would the authors' own run look like, repeated with other seeds?"""

from dataclasses import replace

import numpy as np
import pandas as pd

from sihc.chains import Draws, Run
from sihc.diagnostics import ess, r_hat
from sihc.fitting import by_chain, code_hash
from sihc.gibbs import sample_gibbs
from sihc.model import PaperModel
from sihc.posterior import FittedModel
from sihc.summaries import interval
from sihc_ext.audit.dates import recommended_dates
from sihc_paper.published import published
from sihc_paper.settings import SEPTEMBER
from sihc_paper.tables import Fits, by_state

AUTHORS_RUN = Run(warmup=1000, draws=2000)  # 10,000 + 20,000 sweeps, thinned by ten.
JUNE_1 = "2020-06-01"
LATEST = "2020-09-28"
EXTREMES_MOVE_BY = pd.Timedelta(weeks=2)


def short_fit(model: PaperModel, chains: int, seed: int) -> FittedModel:
    """Chains of Algorithms 1 to 3 with the length, start and proposals of the authors' scripts."""
    samples = sample_gibbs(model, replace(AUTHORS_RUN, chains=chains, seed=seed), as_authors=True)
    draws = model.name_draws(np.concatenate(samples.draws))
    return FittedModel(model, by_chain(draws, chains), {}, seed, "gibbs", code_hash())


def _reported(fit: FittedModel) -> Draws:
    """Six reported quantities, each [chain, draw]."""
    paths = fit.paths(JUNE_1)
    derived = {
        "unconfirmed_percent": paths.on(SEPTEMBER.end, "unconfirmed_percent"),
        "infectious_per_100k": paths.on(JUNE_1, "infectious_per_100k"),
    }
    parameters = {name: fit.posterior[name] for name in ("alpha0", "eta", "m", "D_I")}
    return parameters | by_chain(derived, len(fit.posterior["m"]))


def chain_summaries(short: Fits) -> pd.DataFrame:
    """What each chain alone would report, with the R-hat that only several chains reveal."""

    def table(fit: FittedModel) -> pd.DataFrame:
        return pd.concat(
            pd.DataFrame(
                {
                    "quantity": quantity,
                    "chain": range(len(draws)),
                    "median": np.median(draws, axis=1),
                    "width": np.ptp(np.quantile(draws, [0.025, 0.975], axis=1), axis=0),
                    "ess": [ess(chain[None]) for chain in draws],
                    "r_hat": r_hat(draws),
                }
            )
            for quantity, draws in _reported(fit).items()
        )

    return by_state(short, table)


def against_converged(chains: pd.DataFrame, converged: Fits) -> pd.DataFrame:
    """The range of the chains' medians, beside the converged and the published values."""
    ranges = chains.groupby(["state", "quantity"], sort=False).agg(
        lowest=("median", "min"),
        highest=("median", "max"),
        typical_width=("width", "median"),
        typical_ess=("ess", "median"),
        r_hat=("r_hat", "first"),
    )
    ours = by_state(
        converged,
        lambda fit: pd.DataFrame(
            {"quantity": name} | interval(draws.ravel()) for name, draws in _reported(fit).items()
        ),
    )
    printed = published(SEPTEMBER.name).drop_duplicates(["state", "quantity"])  # Keeps June 1.
    printed = printed[["state", "quantity", "median"]].rename(columns={"median": "published"})
    table = ours.merge(ranges.reset_index()).merge(printed)
    rounding = 0.005
    return table.assign(
        in_range=table["published"].between(table["lowest"] - rounding, table["highest"] + rounding)
    )


def dates_by_chain(short: Fits) -> pd.DataFrame:
    """The recommended Mondays from the k-th chain of every state, for each k."""

    def one_chain(fit: FittedModel, k: int) -> FittedModel:
        return replace(fit, posterior={name: x[k : k + 1] for name, x in fit.posterior.items()})

    chains = len(next(iter(short.values())).posterior["m"])
    return pd.concat(
        recommended_dates(
            {state: one_chain(fit, k).paths(LATEST) for state, fit in short.items()}, SEPTEMBER
        ).assign(chain=k)
        for k in range(chains)
    )


def range_of_dates(short: Fits) -> pd.DataFrame:
    """The first and the last Monday that any one chain would have recommended.

    Columns state, earliest_short_chain and latest_short_chain, each with an _earliest and a _latest
    beside it: the extremes of a few chains move by weeks with the seed.
    """
    spread = dates_by_chain(short).groupby("state", sort=False)["date"]
    table = spread.agg(earliest_short_chain="min", latest_short_chain="max")
    for name in list(table):
        table[f"{name}_earliest"] = table[name] - EXTREMES_MOVE_BY
        table[f"{name}_latest"] = table[name] + EXTREMES_MOVE_BY
    return table.reset_index()
