"""State populations and order dates, from the COVID-19 US State Policy Database (Raifman et al.)."""

import datetime

import pandas as pd

from sihc.data.sources import fetch

# In order of preference. A state with no stay-at-home order takes the next that it has.
ORDERS = {
    "STAYHOME": "stay at home",
    "STAYHOMENOGP": "stay at home, movement not restricted",
    "CLBSNS": "businesses closed",
    "CLSCHOOL": "schools closed",
}


def state_policies() -> pd.DataFrame:
    """The 50 states and DC, with columns population, order and intervention (its effective date)."""
    sheet = pd.read_excel(fetch("CUSP_3_30_2022.xlsx"), skiprows=range(1, 5), index_col="STATE")
    rows = {}
    for state, row in sheet.dropna(subset="POP18").iterrows():
        code = next(code for code in ORDERS if isinstance(row[code], datetime.date))
        rows[state] = (int(row["POP18"]), ORDERS[code], pd.Timestamp(row[code]))
    columns = ["population", "order", "intervention"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("state")
