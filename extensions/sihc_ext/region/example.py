"""An invented epidemic that comes with the package, so that there is something to fit at once."""

from pathlib import Path
from typing import Any

from sihc.data.concerns import INVENTED, Concern, Cost
from sihc.data.reading.reader import read_cases
from sihc.data.series import CaseSeries

FILE = Path(__file__).with_name("example_cases.csv")
POPULATION = 2_000_000


def example_series(**reading: Any) -> CaseSeries:
    """The example, marked as invented. `reading` holds any options of `sihc.read_cases`."""
    text = "These counts are invented. Nothing here describes a real epidemic."
    return read_cases(FILE, **reading).noting(Concern(INVENTED, text, cost=Cost.CAUTION))
