"""Antibody surveys, which measure the share ever infected without relying on case counts."""

import pandas as pd
from scipy.stats import binomtest

from sihc.data.sources import fetch


def serosurveys(region: str) -> pd.DataFrame:
    """Columns date (the survey's middle day), estimate, lower and upper, in percent.

    The compilation has no intervals. These are Wilson's, from the sample size, and so they leave
    out the tests' errors and any bias in who was sampled.
    """
    table = pd.read_csv(fetch("serosurveys_all.csv"), dtype=str)
    rows = []
    for _, survey in table[table["region"] == region].iterrows():
        start, end = pd.to_datetime([survey["date started"], survey["date completed"]])
        estimate, size = float(survey["result"]), int(survey["N"].replace(",", ""))
        lower, upper = binomtest(round(estimate * size / 100), size).proportion_ci(method="wilson")
        middle = (start + (end - start) / 2).normalize()
        rows.append((middle, estimate, 100 * lower, 100 * upper))
    return pd.DataFrame(sorted(rows), columns=["date", "estimate", "lower", "upper"])
