"""The states' counts: the authors' files, later editions of the Times' series, or stand-ins.

As a program, it collects the paper's files, or fails.
"""

import os
import sys
from functools import cache

import pandas as pd

from sihc.counts import Counts
from sihc.errors import InputError
from sihc_paper.folders import ROOT
from sihc_paper.settings import SEPTEMBER, Settings, after
from sihc_paper.simulation import STAND_INS
from sihc_paper.sources import DataUnavailableError, fetch

AUTHORS_FILES = {
    "New York": "NY_dat.RData",
    "New Jersey": "NJ_dat.RData",
    "Connecticut": "CT_dat.RData",
    "California": "CA_dat.RData",
}
TIMES_JUNE_2020, TIMES_FINAL = "us-states-2020-06-30.csv", "us-states-2023-03-23.csv"
PAPER_FILES = (*AUTHORS_FILES.values(), TIMES_JUNE_2020)
SERIES_FILE = ROOT / "data" / "interim" / "states.csv"  # Notebook 01 writes it.
SCORED_DAYS = 14  # After the fitted days, for the check of each projection.


def use_simulated_data() -> bool:
    """Follow SIHC_DATA: real, simulated, or auto (real whenever the files can be had)."""
    mode = os.environ.get("SIHC_DATA", "auto")
    if mode not in ("auto", "real", "simulated"):
        raise InputError(f"SIHC_DATA must be auto, real or simulated, not {mode!r}.")
    if mode == "simulated":
        return True
    try:
        for name in PAPER_FILES:
            fetch(name)
    except DataUnavailableError:
        if mode == "real":
            raise
        return True
    return False


def authors_series(state: str) -> Counts:
    """The exact input of Tian et al., as notebook 01 wrote it, or else from their own file."""
    dates = pd.date_range(SEPTEMBER.start, SEPTEMBER.end)
    if SERIES_FILE.exists():
        return Counts(dates, pd.read_csv(SERIES_FILE)[state].to_numpy(), state)
    import rdata  # It is slow to import.

    return Counts(dates, rdata.read_rda(fetch(AUTHORS_FILES[state]))["dat"][0][:, 2], state)


@cache
def times_table(edition: str) -> pd.DataFrame:
    """One edition of the Times' file, with columns date, state, cases and deaths."""
    return pd.read_csv(fetch(edition), parse_dates=["date"])


def reported(
    settings: Settings, state: str, until: str | None = None, edition: str = TIMES_JUNE_2020
) -> Counts:
    """The counts from the study's start to `until`, or to two weeks past the fitted days."""
    if settings.counts:
        whole = settings.counts[state]
    elif use_simulated_data():
        whole = STAND_INS[state].series(days=130, region=state)
    else:
        rows = times_table(edition).query("state == @state")
        whole = Counts(rows["date"], rows["cases"], state)
    return whole.within(settings.start, until or after(settings.end, SCORED_DAYS))


def to_fit(settings: Settings, state: str) -> Counts:
    """The counts to fit, from the first case. The authors' own are taken wherever they can be."""
    in_their_days = SEPTEMBER.start <= settings.start and settings.end <= SEPTEMBER.end
    theirs = settings.authors_files and state in AUTHORS_FILES and in_their_days
    if theirs and (settings.counts or not use_simulated_data()):
        series = authors_series(state).between(settings.start, settings.end)
    else:
        series = reported(settings, state, until=settings.end)
    return series.from_first_case()


if __name__ == "__main__":
    try:
        for file in PAPER_FILES:
            fetch(file)
    except DataUnavailableError as error:
        sys.exit(str(error))
