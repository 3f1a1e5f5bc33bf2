"""An invented epidemic that comes with the package, so that there is something to fit at once."""

import warnings
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sihc.errors import FitWarning
from sihc_ext.reading.reader import read_cases
from sihc_ext.series.case_series import CaseSeries
from sihc_ext.series.concerns import INVENTED, Concern, Cost

if TYPE_CHECKING:
    from sihc_ext.region.fitted import RegionFit

FILE = Path(__file__).with_name("example_cases.csv")
POPULATION = 2_000_000


def example_series(**reading: Any) -> CaseSeries:
    """The example, marked as invented. `reading` holds any options of `sihc.read_cases`."""
    text = "These counts are invented. Nothing here describes a real epidemic."
    return read_cases(FILE, **reading).noting(Concern(INVENTED, text, cost=Cost.CAUTION))


@cache
def example_fit() -> "RegionFit":
    """The fit of the example, for the examples in docstrings."""
    from sihc_ext.fitting import fit  # Slow to import, and `sihc read` does without it.

    with warnings.catch_warnings(action="ignore", category=FitWarning):
        return fit(example_series(), POPULATION, progress=False)
