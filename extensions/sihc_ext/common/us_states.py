"""The US states: the Times' series, and the COVID-19 US State Policy Database (Raifman et al.)."""

import datetime
from contextlib import suppress
from functools import cache

import pandas as pd

from sihc.files import cache_folder, source_hash, write_text
from sihc_ext.series.case_series import CaseSeries
from sihc_paper.data import times_table
from sihc_paper.sources import fetch, sources

# In order of preference. A state with no stay-at-home order takes the next that it has.
ORDERS = {
    "STAYHOME": "stay at home",
    "STAYHOMENOGP": "stay at home, movement not restricted",
    "CLBSNS": "businesses closed",
    "CLSCHOOL": "schools closed",
}


@cache
def _sheet() -> pd.DataFrame:
    """The columns that we use. Excel's format takes seconds to read, so they are kept as a CSV."""
    workbook, columns = sources()["CUSP_3_30_2022.xlsx"], ["END_BSNS", *ORDERS]
    kept = cache_folder() / f"policies-{workbook.sha256[:16]}-{source_hash(__file__)}.csv"
    with suppress(OSError, ValueError):
        return pd.read_csv(kept, index_col="STATE", parse_dates=columns)
    sheet = pd.read_excel(fetch(workbook.name), skiprows=range(1, 5), index_col="STATE")
    sheet = sheet.dropna(subset="POP18")
    dates = sheet[columns].map(lambda x: x if isinstance(x, datetime.date) else None)  # Or else 0.
    sheet = dates.apply(pd.to_datetime).assign(POP18=sheet["POP18"].astype(int))
    with suppress(OSError):
        write_text(kept, sheet.to_csv())
    return sheet


def business_reopenings() -> pd.Series:
    """By state, the day on which businesses began to reopen statewide, if they had closed."""
    return _sheet()["END_BSNS"].dropna()


def state_policies() -> pd.DataFrame:
    """The 50 states and DC, with columns population, order and intervention (its effective date)."""
    rows = {}
    for state, row in _sheet().iterrows():
        code = next(code for code in ORDERS if pd.notna(row[code]))
        rows[state] = (int(row["POP18"]), ORDERS[code], pd.Timestamp(row[code]))
    columns = ["population", "order", "intervention"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("state")


@cache
def times_series(edition: str) -> dict[str, CaseSeries]:
    """Every state and territory in one edition of the Times' file, with its deaths."""
    table = times_table(edition)
    return {
        str(state): CaseSeries(
            rows["date"], rows["cases"], str(state), deaths=rows.set_index("date")["deaths"]
        )
        for state, rows in table.groupby("state")
    }
