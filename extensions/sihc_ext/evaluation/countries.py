"""The countries' cases, deaths and closures, from the Oxford COVID-19 Government Response Tracker."""

from functools import cache
from typing import NamedTuple

import pandas as pd

from sihc_ext.evaluation.r_files import r_table
from sihc_ext.series.case_series import CaseSeries
from sihc_paper.sources import fetch

FEWEST_PEOPLE = 1_000_000


class Country(NamedTuple):
    series: CaseSeries
    population: int
    tuning: bool  # Those in odd alphabetical places are for tuning, and the rest for scoring.


def _by_date(file: str) -> pd.DataFrame:
    """[date, (code, name)]."""
    table = pd.read_csv(fetch(file), index_col=["country_code", "country_name"]).iloc[:, 1:].T
    return table.set_axis(pd.to_datetime(table.index, format="%d%b%Y"))


@cache
def workplace_closing() -> pd.DataFrame:
    """[date, name]: 0 for no measure, 1 for advice, 2 if some sectors are closed, 3 if most are."""
    return _by_date("oxcgrt_workplace_closing.csv").droplevel(0, axis=1)


@cache
def countries() -> dict[str, Country]:
    """Those with a million people or more. Places in the alphabet count every name in the file."""
    cases, deaths = (_by_date(f"oxcgrt_confirmed_{x}.csv") for x in ("cases", "deaths"))
    ages = r_table("un_population_by_age.rda")
    people = ages["n"].astype(float).groupby(ages["iso3c"].astype(str)).sum()
    found = {}
    for place, (code, name) in enumerate(sorted(cases, key=lambda column: column[1]), start=1):
        totals = cases[code, name].dropna()
        if people.get(code, 0) >= FEWEST_PEOPLE and totals.any():
            series = CaseSeries(
                totals.index, totals.to_numpy(), name, deaths=deaths[code, name].dropna()
            )
            found[name] = Country(series, round(people[code]), tuning=place % 2 == 1)
    return found
