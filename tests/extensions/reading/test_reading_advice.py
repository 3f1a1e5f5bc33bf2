"""Follow every option that a refusal or a doubt names. Each path must end in the right total."""

import re
import shlex
from typing import NamedTuple

import pandas as pd
import pytest

import sihc
from sihc_ext.cli import READING, chosen, parser
from surveillance import (
    DAYS,
    SATURDAYS,
    fewer_reporting,
    hospitals,
    noisy,
    pathogens,
    rolling,
    split_week_53,
    stacked,
    weekly,
    weeks,
    written,
)

NEW = noisy(55, len(DAYS))
ADVICE = re.compile(r'(--[a-z-]+)(?: ("[^"]+"|[\w=-]+))?')
FIXED_VALUE = re.compile(r"daily|cumulative|rows|estimated|sum|last|iso|mmwr|[\d-]+")


class Case(NamedTuple):
    table: pd.DataFrame
    total: int
    start: str = ""  # The flags of the first attempt.
    knows: str = ""  # The user's choices, for a message that leaves one open.
    untrue: tuple[str, ...] = ()  # Advice given on a condition that this file does not meet.


def daily(counts, dates=DAYS):
    return pd.DataFrame({"date": dates, "new_cases": counts})


CASES = {
    "pathogens": Case(pathogens(), weeks(50).sum(), knows="--where pathogen=RSV"),
    "pathogens, summed": Case(
        pathogens(), weeks(300).sum(), "--duplicates sum", "--where pathogen=Influenza"
    ),
    "countries and pathogens": Case(
        stacked(["country", "virus"], {("A", "RSV"): 9, ("A", "Flu"): 50, ("B", "RSV"): 90}),
        weeks(9).sum(),
        knows="--region A --where virus=RSV",
        untrue=("--duplicates sum",),
    ),
    "all countries, one pathogen": Case(
        stacked(["country", "virus"], {("A", "RSV"): 9, ("A", "Flu"): 50, ("B", "RSV"): 90}),
        weeks(9).sum() + weeks(90).sum(),
        knows="--where virus=RSV",
        untrue=("--region",),
    ),
    "statuses": Case(
        stacked(["status"], {"final": 50, "provisional": 45}),
        weeks(50).sum(),
        knows="--where status=final",
    ),
    "two sources of one count": Case(
        stacked(["source"], {"ministry": 50, "newspaper": 55}),
        weeks(50).sum(),
        knows="--where source=ministry",
        untrue=("--duplicates sum",),
    ),
    "measures": Case(
        stacked(["indicator"], {"hospitaladmissions": 50, "hospitalinpatients": 300, "deaths": 9}),
        weeks(50).sum(),
        knows="--cases-column hospitaladmissions",
    ),
    "no cases": Case(hospitals(), weeks(400).sum(), knows="--cases-column totalconfflunewadm"),
    "occupancy": Case(
        hospitals(),
        weeks(100).sum(),
        "--cases-column totalconfc19hosppats",
        "--cases-column totalconfc19newadm",
    ),
    "a rate": Case(
        hospitals(),
        weeks(400).sum(),
        "--cases-column totalconfflunewadmper100k",
        "--cases-column totalconfflunewadm",
    ),
    "estimates": Case(weekly(cases=weeks(50) + 0.25), weeks(50).sum() + 4),
    "weekly on every day": Case(rolling("weekly_cases", NEW), NEW.sum()),
    "rolling by its shape": Case(rolling("new_cases", NEW), NEW.sum()),
    "fewer hospitals": Case(
        fewer_reporting(), fewer_reporting()["admissions"][:12].sum(), "--signal admissions"
    ),
    "the wrong numbering": Case(
        split_week_53().drop(8),
        split_week_53().drop(8)["cases"].sum(),
        "--week-numbering iso",
    ),
    "a date years later": Case(daily([*NEW, 7], [*DAYS, pd.Timestamp("2030-11-07")]), NEW.sum()),
    "a short rise": Case(
        weekly(cases=range(10, 10 + 5 * len(SATURDAYS), 5)), 760, untrue=("--counts cumulative",)
    ),
}


def as_flags(text):
    words = shlex.split(text)
    return dict(zip(words[::2], words[1::2], strict=True))


def attempt(path, flags):
    """The total, and the refusal or the doubts, if there are any."""
    arguments = parser().parse_args(["read", str(path), *(f"{x}={y}" for x, y in flags.items())])
    try:
        series = sihc.read_cases(path, **chosen(arguments, READING))
    except sihc.InputError as error:
        return None, str(error)
    return series.cumulative[-1], " ".join(series.doubts)


def follow(path, case, flags, heard=()):
    """The total at the end of each path of advice."""
    total, message = attempt(path, flags)
    if not message:
        return [total]
    assert message not in heard, f"This leads back to itself: {message}"
    totals = []
    for flag, value in ADVICE.findall(message):
        if flag in case.untrue or f"{flag} {value}" in case.untrue:
            continue
        if not FIXED_VALUE.fullmatch(value):
            column, value = value.partition("=")[0], as_flags(case.knows)[flag]
            assert flag != "--where" or value.startswith(f"{column}=")
            assert repr(value.rpartition("=")[2]) in message
        totals += follow(path, case, flags | {flag: value}, (*heard, message))
    assert totals, f"This is a dead end: {message}"
    return totals


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_advice_leads_to_the_right_total(tmp_path, case):
    path, flags = written(tmp_path, case.table), as_flags(case.start)
    assert attempt(path, flags)[1]
    assert set(follow(path, case, flags)) == {case.total}
