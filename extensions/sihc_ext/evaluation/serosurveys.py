"""Antibody surveys, which measure the share ever infected without relying on case counts."""

import pandas as pd
from scipy.stats import binomtest

from sihc_paper.sources import fetch


def _read(rows: pd.DataFrame) -> pd.DataFrame:
    found = []
    for _, survey in rows.iterrows():
        start, end = pd.to_datetime([survey["date started"], survey["date completed"]])
        estimate, size = float(survey["result"]), int(survey["N"].replace(",", ""))
        lower, upper = binomtest(round(estimate * size / 100), size).proportion_ci(method="wilson")
        middle = (start + (end - start) / 2).normalize()
        found.append((survey["region"], middle, estimate, 100 * lower, 100 * upper))
    return pd.DataFrame(sorted(found), columns=["region", "date", "estimate", "lower", "upper"])


def serosurveys(region: str) -> pd.DataFrame:
    """Columns date (the survey's middle day), estimate, lower and upper, in percent.

    The compilation has no intervals. These are Wilson's, from the sample size, and so they leave
    out the tests' errors and any bias in who was sampled.
    """
    table = pd.read_csv(fetch("serosurveys_all.csv"), dtype=str)
    return _read(table[table["region"] == region]).drop(columns="region")


def national_serosurveys() -> pd.DataFrame:
    """The same with a column `region`, for every survey of a whole country."""
    table = pd.read_csv(fetch("serosurveys_all.csv"), dtype=str)
    return _read(table[table["geo_level"] == "1"])
