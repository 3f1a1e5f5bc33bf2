"""Write a series in the ways that people do, and read it back."""

import csv
import datetime
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sihc
from sihc_paper.sources import DataUnavailableError, fetch

DATE_STYLES = [
    "%Y-%m-%d", "%m/%d/%Y", "%d/%m/%Y", "%d.%m.%Y", "%m/%d/%y", "%y-%m-%d", "%Y%m%d", "%d-%b-%Y",
    "%B %d, %Y", "%Y-%m-%dT18:00:00", "%Y-%m-%d 23:30:00-05:00", "%m/%d/%Y 05:00 PM", "serial",
]  # fmt: skip
ENCODINGS = [
    "utf-8",
    "utf-8-sig",
    "utf-16",
    "utf-16-le",
    "utf-16-be",
    "cp1252",
    "mac_roman",
    "xlsx",
]


def written(day, style):
    return (
        str((day - pd.Timestamp("1899-12-30")).days) if style == "serial" else day.strftime(style)
    )


@settings(max_examples=100)
@given(
    daily=st.lists(st.integers(1, 400_000), min_size=20, max_size=30),
    start=st.dates(datetime.date(2020, 1, 1), datetime.date(2023, 1, 1)),
    style=st.sampled_from(DATE_STYLES),
    encoding=st.sampled_from(ENCODINGS),
    marks=st.sampled_from(
        [(",", ""), (",", ","), (";", "."), (";", " "), ("\t", ","), ("\t", "'")]
    ),
    case=st.sampled_from([str.lower, str.upper, str.title]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    flags=st.fixed_dictionaries(
        {x: st.booleans() for x in ("wide", "daily", "reversed", "titled", "split")}
    ),
)
def test_round_trip(tmp_path_factory, daily, start, style, encoding, marks, case, ending, flags):
    dates, totals = pd.date_range(start, periods=len(daily)), np.cumsum(daily)
    values = np.array(daily) if flags["daily"] else totals
    parts = (
        {"North": values // 3, "South": values - values // 3} if flags["split"] else {"X": values}
    )
    places = [("Québec", name, x) for name, x in parts.items()] + [("Ontario", "West", values + 7)]
    order = range(len(dates))[:: -1 if flags["reversed"] else 1]

    def number(value):
        return int(value) if encoding == "xlsx" else f"{value:,}".replace(",", marks[1])

    if flags["wide"]:
        rows = [[case("Province"), case("District"), *(written(dates[k], style) for k in order)]]
        rows += [[case(a), b, *(number(x[k]) for k in order)] for a, b, x in places]
    else:
        heading = "New cases" if flags["daily"] else "Cases"
        rows = [[case(x) for x in ("Date", "Province", "District", heading, "Deaths")]]
        rows += [
            [written(dates[k], style), case(a), b, number(x[k]), k]
            for k in order
            for a, b, x in places
        ]
    if flags["titled"]:
        rows = [["Cases, by day"], ["Updated:", "2023-06-01"], [], *rows[:3], [], *rows[3:], []]

    path = tmp_path_factory.mktemp("form") / "cases.xlsx"
    if encoding == "xlsx":
        pd.DataFrame([dict(enumerate(row)) for row in rows], dtype=object).to_excel(
            path, header=False, index=False
        )
    else:
        text = io.StringIO()
        csv.writer(text, delimiter=marks[0], lineterminator=ending).writerows(rows)
        path.write_bytes(text.getvalue().encode(encoding))
    # Nothing in a wide table says that it is daily.
    counts = "daily" if flags["wide"] and flags["daily"] else None
    try:
        series = sihc.read_cases(path, "Québec", counts=counts)
    except sihc.InputError as error:  # One accent does not always show a code page.
        assert encoding in ("cp1252", "mac_roman") and "--encoding" in str(error)
        series = sihc.read_cases(path, "Québec", counts=counts, encoding=encoding)
    assert list(series.dates) == list(dates) and list(series.cumulative) == list(totals)


def test_data_frames():
    table = pd.DataFrame(
        {"Iowa": [1, 5, 9], "Ohio": [2.0, 3, 4]}, pd.date_range("2020-03-01", periods=3)
    )
    for form in (
        table,
        table.T,
        table.stack().rename_axis(["day", "state"]).rename("cases").reset_index(),
    ):
        assert list(sihc.read_cases(form, "ohio").cumulative) == [2, 3, 4]


@pytest.mark.real_data
@pytest.mark.parametrize(
    ("file", "region", "date", "cases"),
    [
        ("time_series_covid19_confirmed_US.csv", "Connecticut", "2020-05-24", 40_468),
        ("time_series_covid19_confirmed_US.csv", "06037", "2020-05-24", 45_017),
        ("states_daily_4pm_et.csv", "NJ", "2020-05-24", 154_154),
        ("us-states-2023-03-23.csv", "New York", "2020-04-28", 300_276),
    ],
)
def test_publishers_files(file, region, date, cases):
    try:
        path = fetch(file)
    except DataUnavailableError:  # With DATA=real, make has failed before this.
        pytest.skip(f"needs {file}")
    series = sihc.read_cases(path, region, end=date)
    assert (series.region, series.cumulative[-1]) == (region, cases)
