"""Each prior beside its posterior, to see what the data did not inform."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from sihc.model import PaperModel
from sihc.posterior import FittedModel
from sihc.summaries import interval
from sihc_ext.stated import FLAT, read_model
from sihc_ext.stated.files import EXAMPLES
from sihc_ext.stated.model import StatedModel
from sihc_ext.stated.priors import Prior

PRIOR_DRAWS = 40_000
UNINFORMED = 0.8  # A posterior sd over this share of the prior's has learnt little.


def as_stated(model: PaperModel | StatedModel) -> StatedModel:
    """Either model as a statement, since that can describe itself. A test holds the two to one density."""
    if isinstance(model, StatedModel):
        return model
    paper, priors = read_model(EXAMPLES / "paper.py"), asdict(model.priors)
    return StatedModel(paper, model.series, model.population, model.d, model.D_H, priors)


def beside_priors(fit: FittedModel) -> pd.DataFrame:
    """A row for each single parameter: its prior, that prior's quantiles, and the posterior's.

    `sd_ratio` is the posterior sd over the prior's, on the sampler's unconstrained scale.
    """
    rows, rng, posterior = [], np.random.default_rng(0), fit.draws
    if isinstance(fit.model, PaperModel):
        posterior["I_1"] = posterior["I"][:, 0]
    for name, prior in as_stated(fit.model).priors.items():  # type: ignore[arg-type]
        if isinstance(prior, Prior):
            row = {"parameter": name, "prior": str(prior)} | interval(draws := posterior[name])
            if str(prior) != str(FLAT):
                before = prior.draw(rng, PRIOR_DRAWS)
                row |= {f"prior_{level}": x for level, x in interval(before).items()}
                sds = [prior.unconstrained(x).std() for x in (draws, before)]
                row["sd_ratio"] = sds[0] / sds[1]
            rows.append(row)
    columns = ["parameter", "prior", "prior_median", "prior_lower", "prior_upper"]
    return pd.DataFrame(rows, columns=[*columns, "median", "lower", "upper", "sd_ratio"])
