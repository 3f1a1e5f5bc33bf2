"""The tables of a US county network, from the public files."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sihc_ext.network.counties import county_cases
from sihc_paper.sources import fetch

FEWEST_COMMUTERS = 25  # Smaller survey estimates are mostly sampling noise.


def county_facts() -> pd.DataFrame:
    """Population, percent aged 65 or over, log people per square mile and state code, by FIPS."""
    table = pd.read_csv(fetch("SVI2018_US_COUNTY.csv"), dtype={"FIPS": str}, na_values=[-999])
    facts = {
        "population": table["E_TOTPOP"],
        "aged_65": table["EP_AGE65"],
        "log_density": np.log(table["E_TOTPOP"] / table["AREA_SQMI"]),
        "state_code": table["ST_ABBR"],
    }
    return pd.DataFrame(facts).set_index(table["FIPS"].rename("region"))


def commuters(counties: pd.Index) -> pd.DataFrame:
    """Columns origin, destination and flow. The file's counts are doubled, and we halve them."""
    table = pd.read_parquet(fetch("commute_data_2011-2015.gz.parquet"))
    columns = {
        "origin": table["OFIPS"],
        "destination": table["DFIPS"].str[-5:],
        "flow": table["FLOW"] / 2,
    }
    flows = pd.DataFrame(columns)
    inside = flows["origin"].isin(counties) & flows["destination"].isin(counties)
    return flows[inside & (flows["flow"] >= FEWEST_COMMUTERS)]


def _tests_per_person(regions: pd.DataFrame, date: pd.Timestamp) -> pd.Series:
    """By county in New York, and by state elsewhere."""
    states = pd.read_csv(fetch("states_daily_4pm_et.csv"), index_col="state")
    tests = states.loc[states["date"] == int(f"{date:%Y%m%d}"), "totalTestResults"]
    people = regions.groupby("state_code")["population"].transform("sum")
    counties = pd.read_csv(
        fetch("New_York_State_Statewide_COVID-19_Testing.csv"), index_col="County"
    )
    local = counties.loc[
        counties["Test Date"] == f"{date:%m/%d/%Y}", "Cumulative Number of Tests Performed"
    ]
    own = regions["name"].map(local) / regions["population"]
    return own.where(regions["state_code"] == "NY", regions["state_code"].map(tests) / people)


def county_tables(
    states: Sequence[str], tested_by: str
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """`regions`, `cases` and `flows`, as `sihc.fit_network` takes them."""
    counties, cases = county_cases(states, share_unassigned=True)
    regions = counties.join(county_facts())
    regions["log_testing"] = np.log(_tests_per_person(regions, pd.Timestamp(tested_by)))
    long = cases.rename_axis("date").stack().rename("cases").reset_index()
    return regions, long, commuters(regions.index)
