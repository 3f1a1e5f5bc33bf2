"""When is a region ready to reopen?"""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from sihc.data.series import DAY, Date
from sihc.models.base import Paths

SAFE_LEVEL = 20.0  # Unidentified infectious people per 100,000: the paper's guideline.
PAPER_SCALE = "paper_scale_per_100k"


def mondays(after: pd.Timestamp, until: Date) -> pd.DatetimeIndex:
    return pd.date_range(after + DAY, until, freq="W-MON")


def first_under(paths: Paths, level: float, dates: Iterable[pd.Timestamp]) -> pd.Timestamp | None:
    """The first of `dates` on which the median of I per 100,000 is at most `level`."""
    return next((d for d in dates if np.median(paths.on(d, "infectious_per_100k")) <= level), None)


def probability_under(
    paths: Paths, level: float, dates: Iterable[pd.Timestamp], quantity: str = PAPER_SCALE
) -> pd.DataFrame:
    """Columns date and probability."""
    return pd.DataFrame(
        {"date": date, "probability": np.mean(paths.on(date, quantity) < level)} for date in dates
    )
