"""Three invented towns, for the examples in docstrings."""

from functools import cache

import pandas as pd

from sihc_ext.network.fit import NetworkFit, fit_network
from sihc_paper.simulation import Epidemic

TOWNS = ("North", "Middle", "South")


def example_tables() -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The `regions`, `cases` and `flows` of `fit_network`. The cases end on 2020-04-24."""
    truth = Epidemic()
    cases = [truth.series(43, seed).to_frame().assign(region=x) for seed, x in enumerate(TOWNS)]
    regions = pd.DataFrame({"region": TOWNS, "population": truth.population})
    flows = pd.DataFrame({"origin": TOWNS[:-1], "destination": TOWNS[1:], "flow": 5000})
    return regions, pd.concat(cases), flows


@cache
def example_fit() -> NetworkFit:
    """A short fit of the three towns."""
    return fit_network(*example_tables(), draws=300, progress=False)
