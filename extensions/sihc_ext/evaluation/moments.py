"""A place on a day in the past, from which a study forecasts."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from sihc.counts import DAY
from sihc_ext.common.jobs import Result, run_every_job
from sihc_ext.series.case_series import CaseSeries

FEWEST_CASES = 50  # In the week before. With fewer, a country has no epidemic to forecast.


class Moment(NamedTuple):
    series: CaseSeries  # The whole of it, with what came later.
    population: int
    date: pd.Timestamp

    def cases(self, first: int, last: int) -> float:
        """Those reported after day `first` and up to day `last`, where day 0 is `date`."""
        days = (self.series.dates - self.date) / DAY
        before, after = np.interp([first, last], days, self.series.cumulative)
        return float(after - before)


def at_each(
    work: Callable[[CaseSeries, int], Result], moments: Sequence[Moment], folder: Path | None
) -> list[Result]:
    """`work` is given only what was known at the moment."""
    jobs = {
        f"{series.region} {date:%Y%m%d}": (series.between(end=date), population)
        for series, population, date in moments
    }
    return list(run_every_job(work, jobs, folder).values())
