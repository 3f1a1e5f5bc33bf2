"""A fit to an invented epidemic, for the examples in docstrings."""

from functools import cache

from sihc.models.paper import PaperModel
from sihc.paper.simulation import Epidemic
from sihc.posterior.fit import Fit
from sihc.posterior.run import estimate
from sihc.sampling.chains import Run


@cache
def example_fit() -> Fit:
    """The paper's model, fitted to simulated counts from 2020-03-13 to 2020-05-24."""
    truth = Epidemic()
    model = PaperModel(truth.series(days=73), truth.population, truth.d)
    return estimate(model, Run(warmup=300, draws=1000, progress=False))
