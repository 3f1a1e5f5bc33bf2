"""Surveys of infection, and the counts to compare with them."""

import re
from functools import cache

import pandas as pd

from sihc_ext.evaluation.r_files import r_table
from sihc_ext.evaluation.serosurveys import serosurveys
from sihc_ext.region.level.surveys import Survey
from sihc_ext.series.case_series import CaseSeries
from sihc_paper.sources import fetch

COLUMNS = ["region", "date", "estimate", "lower", "upper"]
SPRING_STATES = ("Connecticut", "Louisiana", "Missouri", "Utah")  # Those with statewide rows.
# A random sample, April 25 to 29, 2020 (Menachemi et al., doi:10.15585/mmwr.mm6929e1).
INDIANA = ("Indiana", pd.Timestamp("2020-04-27"), 2.79, 2.02, 3.70)
NO_ESTIMATE = (666, 777)


@cache
def us_places() -> pd.DataFrame:
    """The 50 states and DC by name, with columns abbreviation, population and tuning.

    Those in odd alphabetical places are for tuning, and the rest for scoring.
    """
    table = pd.read_csv(
        fetch("hub_locations.csv"), index_col="location_name", dtype={"location": str}
    )
    table = table[table["location"] <= "56"].sort_index()
    return table.assign(tuning=[k % 2 == 0 for k in range(len(table))])


@cache
def gu_estimates() -> pd.DataFrame:
    """Counts and Gu's estimates, indexed by state name and date."""
    table = pd.read_csv(fetch("gu_state_estimates.csv"), parse_dates=["date"])
    names = {code: name for name, code in us_places()["abbreviation"].items()}
    table = table.assign(state=table["state"].map(names)).dropna(subset="state")
    return table.set_index(["state", "date"]).sort_index()


def _series(name: str, cases: pd.Series, **others: pd.Series) -> CaseSeries:
    cases = cases[cases > 0]
    return CaseSeries(cases.index, cases.to_numpy(), name, **others)


def us_population(state: str) -> int:
    return int(us_places().loc[state, "population"])


def us_series(state: str) -> CaseSeries:
    rows = gu_estimates().loc[state]
    return _series(
        state, rows["total_cases"], deaths=rows["total_deaths"], tests=rows["total_tests"]
    )


@cache
def cdc_rounds() -> pd.DataFrame:
    """The commercial laboratories' rounds that end in 2020. COLUMNS, round and tuning."""
    table = pd.read_csv(fetch("cdc_commercial_lab_serosurvey.csv"))
    table = table[table.iloc[:, 1].str.endswith("2020", na=False)]
    places, rows = us_places().reset_index().set_index("abbreviation"), []
    numbers = table.filter(regex=r"^(Rate|Lower|Upper).*Anti-N, All Ages Cumulative").to_numpy()
    for (site, days, number), values in zip(table.iloc[:, :3].to_numpy(), numbers, strict=True):
        first, last = re.split(r"\s*-\s*", days)
        if site in places.index and 0 < values[0] < min(NO_ESTIMATE):
            start, end = pd.Timestamp(f"{first.split(',')[0]}, 2020"), pd.Timestamp(last)
            name, tuning = places.loc[site, ["location_name", "tuning"]]
            rows.append((name, (start + (end - start) / 2).normalize(), *values, number, tuning))
    return pd.DataFrame(rows, columns=[*COLUMNS, "round", "tuning"])


def spring_surveys() -> pd.DataFrame:
    tables = [serosurveys(state).assign(region=state) for state in SPRING_STATES]
    tables.append(pd.DataFrame([INDIANA], columns=COLUMNS))
    return pd.concat(tables, ignore_index=True)[COLUMNS]


def as_survey(row: pd.Series, kind: str = "serosurvey") -> Survey:
    return Survey(kind, *row[COLUMNS[1:]])


@cache
def english_regions() -> dict[str, tuple[CaseSeries, int]]:
    """Cases and deaths, and the population. The file has no regional tests."""
    table = r_table("covidregionaldataUK.rda")
    table = table.set_index(pd.to_datetime(table["date"], unit="D")).sort_index()
    people = pd.read_csv(fetch("uk_populations.csv")).query("level == 'regional'")
    found = {}
    for code, population in zip(people["geography_code"], people["population"], strict=True):
        rows = table[table["region_code"] == code]
        cases, deaths = (rows[x].astype(float).dropna() for x in ("cases_total", "deaths_total"))
        found[code] = _series(str(rows["region"].iloc[0]), cases, deaths=deaths), int(population)
    return found


def ons_positivity() -> pd.DataFrame:
    """COLUMNS, for each day and English region, by its code."""
    table = pd.read_csv(fetch("ons_infection_survey.csv"), parse_dates=["end_date"])
    table = table[table["level"] == "regional"]
    shares = 100 * table[["proportion_pos", "proportion_pos_low_95", "proportion_pos_high_95"]]
    return table[["geography_code", "end_date"]].join(shares).set_axis(COLUMNS, axis=1)
