"""State populations and order dates, from the COVID-19 US State Policy Database (Raifman et al.)."""

import datetime
from functools import cache

import pandas as pd

from sihc.data.sources import fetch

# In order of preference. A state with no stay-at-home order takes the next that it has.
ORDERS = {
    "STAYHOME": "stay at home",
    "STAYHOMENOGP": "stay at home, movement not restricted",
    "CLBSNS": "businesses closed",
    "CLSCHOOL": "schools closed",
}


@cache
def _sheet() -> pd.DataFrame:
    sheet = pd.read_excel(fetch("CUSP_3_30_2022.xlsx"), skiprows=range(1, 5), index_col="STATE")
    return sheet.dropna(subset="POP18")


def business_reopenings() -> pd.Series:
    """By state, the day on which businesses began to reopen statewide, if they had closed."""
    dates = _sheet()["END_BSNS"]
    return pd.to_datetime(dates[[isinstance(x, datetime.date) for x in dates]])


def state_policies() -> pd.DataFrame:
    """The 50 states and DC, with columns population, order and intervention (its effective date)."""
    rows = {}
    for state, row in _sheet().iterrows():
        code = next(code for code in ORDERS if isinstance(row[code], datetime.date))
        rows[state] = (int(row["POP18"]), ORDERS[code], pd.Timestamp(row[code]))
    columns = ["population", "order", "intervention"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("state")
