"""Invented tables, in the shapes that surveillance systems publish."""

import numpy as np
import pandas as pd

from sihc import read_cases
from sihc_ext.evaluation.real_time import _as_a_file, file_for

SATURDAYS = pd.date_range("2025-09-06", periods=16, freq="7D")
DAYS = pd.date_range("2020-08-01", periods=98)


def noisy(mean, size=None):
    """Poisson counts, which are the same whenever the mean is."""
    return np.random.default_rng(int(np.sum(mean))).poisson(mean, size)


def weeks(mean):
    return noisy(mean, len(SATURDAYS))


def weekly(**columns):
    return pd.DataFrame({"week_end": SATURDAYS} | columns)


def stacked(names, means):
    """A block of weeks for each key of `means`, whose labels go in the columns `names`."""
    blocks = [
        weekly(**dict(zip(names, np.atleast_1d(labels), strict=True)), value=weeks(mean))
        for labels, mean in means.items()
    ]
    return pd.concat(blocks, ignore_index=True)


def rolling(heading, new):
    """The 7-day sums of `new`, which has a count for each of `DAYS`."""
    sums = pd.Series(new).rolling(7).sum()
    return pd.DataFrame({"date": DAYS, heading: sums}).dropna()


def written(folder, table, name="table.csv"):
    table.to_csv(folder / name, index=False)
    return folder / name


def pathogens():
    """As ECDC's: influenza has a total beside its subtypes, and tests stand beside detections."""
    means = {
        ("Influenza", "total", "detections"): 300,
        ("Influenza", "total", "tests"): 3000,
        ("Influenza", "A(H3)", "detections"): 200,
        ("Influenza", "B/Vic", "detections"): 70,
        ("RSV", "RSV", "detections"): 50,
        ("RSV", "RSV", "tests"): 2000,
    }
    return stacked(["pathogen", "pathogensubtype", "indicator"], means).assign(country="Norland")


def hospitals():
    """As the CDC's NHSN: run-together headings, for beds, patients, admissions and a rate."""
    return weekly(
        jurisdiction="NL",
        numinptbeds=weeks(9000),
        totalconfc19hosppats=weeks(500),
        totalconfc19newadm=weeks(100),
        totalconfflunewadm=weeks(400),
        totalconfflunewadmper100k=weeks(400) / 70,
    )


def fewer_reporting():
    percent = np.array([96] * 12 + [85, 70, 60, 48])
    return weekly(admissions=noisy(6 * percent), percent_hospitals_reporting=percent)


def split_week_53():
    """The week around New Year has a row in each year."""
    years, numbers = [2025] * 8 + [2026] * 8, [*range(46, 54), 53, *range(1, 8)]
    return pd.DataFrame({"year": years, "epiweek": numbers, "cases": weeks(200)})


def known_for(table, reference):
    """Each place's series in the file that a scored round reads."""
    file = _as_a_file(file_for(table, reference))
    return {
        str(code): read_cases(rows, str(code), signal="admissions", counts="daily")
        for code, rows in file.groupby("location")
    }
