"""How often the stated chances have come true. `make reliability` rewrites record.csv."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

RECORD = Path(__file__).with_name("record.csv")
BINS = (0, 0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 0.98, 1)  # Of the chance. Each holds its upper edge.
IN_STATES, ABROAD = "US states, 2020 to 2022", "Countries, 2020 to 2022"
SCORECARD = RECORD.with_name("scorecard.csv")  # Only for copies of an earlier notebook 37.
Band = tuple[float, float]


def band_of(chance: float) -> Band:
    """The edges of the one of BINS that holds `chance`."""
    place = max(int(np.searchsorted(BINS, chance)), 1)
    return BINS[place - 1], BINS[place]


@cache
def _record() -> pd.DataFrame:
    return pd.read_csv(RECORD)


def came_true(band: Band, scenario: str = "forecast") -> tuple[float, float]:
    """The share of past chances that came true, in US states and abroad.

    Parameters
    ----------
    band
        The least and the greatest chance to count, which must be edges in BINS.
    scenario
        "forecast" or "steady".
    """
    rows = _record()
    rows = rows[(rows["scenario"] == scenario) & rows["stated"].between(*band)]
    home, away = (
        float(np.average(own["happened"], weights=own["forecasts"]))
        for own in (rows[rows["abroad"] == abroad] for abroad in (False, True))
    )
    return home, away


def sentence(chances: str, band: Band) -> str:
    """The forecast's record in `band`, where `chances` names that band in words."""
    home, away = came_true(band)
    return (
        f"In 2020 to 2022, chances {chances} came true {home:.0%} of the time in US states, and "
        f"{away:.0%} abroad."
    )
