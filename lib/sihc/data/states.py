"""The New York Times' state series, as the authors saved them and as later revised."""

from functools import cache

import pandas as pd

from sihc.data.series import CaseSeries
from sihc.data.sources import fetch

AUTHORS_FILES = {
    "New York": "NY_dat.RData",
    "New Jersey": "NJ_dat.RData",
    "Connecticut": "CT_dat.RData",
    "California": "CA_dat.RData",
}
START, END = "2020-03-13", "2020-05-24"  # The first and the last day in the authors' files.
TIMES_JUNE_2020 = "us-states-2020-06-30.csv"
TIMES_FINAL = "us-states-2023-03-23.csv"


def authors_series(state: str) -> tuple[CaseSeries, int]:
    """The exact input of Tian et al., and the population that they used."""
    import rdata  # Slow to import.

    matrix, population = rdata.read_rda(fetch(AUTHORS_FILES[state]))["dat"]
    dates = pd.date_range(START, periods=len(matrix))
    return CaseSeries(dates, matrix[:, 2], state), int(population[0])


@cache
def times_series(edition: str) -> dict[str, CaseSeries]:
    """Every state and territory in one edition of the Times' file, with its deaths."""
    table = pd.read_csv(fetch(edition), parse_dates=["date"])
    return {
        str(state): CaseSeries(
            rows["date"], rows["cases"], str(state), deaths=rows.set_index("date")["deaths"]
        )
        for state, rows in table.groupby("state")
    }
