"""The files that notebooks need beyond the paper's.

    python -m sihc_ext.downloads [--strict] NOTEBOOK ...

collects them, and prints the notebooks that must be skipped. With --strict it fails instead.
"""

import sys
from collections.abc import Iterable

from sihc_paper.sources import DataUnavailableError, fetch

TIMES, POLICIES, SURVEYS = "us-states-2023-03-23.csv", "CUSP_3_30_2022.xlsx", "serosurveys_all.csv"
COUNTIES = ("time_series_covid19_confirmed_US.csv", "geojson-counties-fips.json")
DEATHS_AND_TESTS = ("gu_state_estimates.csv", "hub_locations.csv")
COUNTRIES = (
    "oxcgrt_confirmed_cases.csv",
    "oxcgrt_confirmed_deaths.csv",
    "un_population_by_age.rda",
)
NEEDS = {
    "11_county_maps": COUNTIES,
    "14_audit": (TIMES, SURVEYS, *DEATHS_AND_TESTS),
    "15_real_reopenings": (TIMES, POLICIES, *COUNTRIES, "oxcgrt_workplace_closing.csv"),
    "21_all_states": (POLICIES,),
    "23_published_models": ("jhu_confirmed_global_2020-11-21.csv",),
    "30_adaptive_model": (TIMES, SURVEYS),
    "31_backtest": (TIMES, POLICIES),
    "32_reliability": (TIMES, POLICIES, "hub_locations.csv", "germany_reporting_triangle.rda"),
    "33_level": (
        SURVEYS,
        *DEATHS_AND_TESTS,
        "cdc_commercial_lab_serosurvey.csv",
        "covidregionaldataUK.rda",
        "uk_populations.csv",
        "ons_infection_survey.csv",
        "pcr_detectable_by_day.csv",
    ),
    "35_turning_points": (TIMES, POLICIES),
    "36_after_reopening": (TIMES, POLICIES),
    "38_fast_growth": (TIMES, POLICIES),
    "40_county_network": (
        *COUNTIES,
        "SVI2018_US_COUNTY.csv",
        "commute_data_2011-2015.gz.parquet",
        "states_daily_4pm_et.csv",
        "New_York_State_Statewide_COVID-19_Testing.csv",
    ),
}


def lacking(notebooks: Iterable[str]) -> list[str]:
    """Those whose files cannot be had. A file that fails is explained, and not tried again."""
    missing: set[str] = set()
    notebooks = [name for name in notebooks if name in NEEDS]
    for notebook in notebooks:
        for file in NEEDS[notebook]:
            if not missing.isdisjoint(NEEDS[notebook]):
                break
            try:
                fetch(file)
            except DataUnavailableError as error:
                print(error, file=sys.stderr)
                missing.add(file)
    return [name for name in notebooks if not missing.isdisjoint(NEEDS[name])]


if __name__ == "__main__":
    skipped = " ".join(lacking(sys.argv[1:]))
    if skipped and "--strict" in sys.argv:
        sys.exit(f"DATA=real skips nothing, and these lack a download: {skipped}")
    print(skipped)
