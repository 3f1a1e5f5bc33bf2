"""What period a count covers, and the dates and counts that need more than parsing."""

import numpy as np
import pandas as pd
import pytest

import sihc
from surveillance import (
    DAYS,
    SATURDAYS,
    fewer_reporting,
    noisy,
    rolling,
    split_week_53,
    weekly,
    weeks,
    written,
)

FLAT, RISING = noisy(55, len(DAYS)), noisy(100 * 1.02 ** np.arange(len(DAYS)))
SUNDAYS = SATURDAYS - pd.Timedelta(days=6)


@pytest.fixture
def read(tmp_path):
    return lambda table, **options: sihc.read_cases(written(tmp_path, table), **options)


@pytest.mark.parametrize(
    ("heading", "new", "options"),
    [
        ("admissions_7day_sum", FLAT, {"signal": "admissions"}),
        ("cases_last_7_days", RISING, {}),
        ("Faelle_7-Tage", RISING, {"counts": "daily"}),
        ("cases", FLAT, {"rolling_days": 7}),
    ],
)
def test_rolling_sums_are_read_as_weeks(read, heading, new, options):
    series = read(rolling(heading, new), **options)
    assert list(series.cumulative) == list(new.cumsum()[6::7]) and not series.doubts


def test_a_rolling_sum_is_doubted_by_its_shape_alone(read):
    assert "--rolling-days 7" in read(rolling("new_cases", FLAT)).doubts[0]
    assert not read(rolling("new_cases", FLAT), rolling_days=1).doubts
    assert not read(pd.DataFrame({"date": DAYS, "new_cases": FLAT})).doubts


@pytest.mark.parametrize(
    "heading", ["patients_currently_in_hospital", "hospitalinpatients", "occupiedBeds"]
)
def test_occupancy_is_not_taken_for_admissions(read, heading):
    table = rolling(heading, FLAT).assign(month=lambda x: x["date"].dt.month)
    with pytest.raises(sihc.InputError, match="bed-days") as refusal:
        read(table, signal="admissions")
    assert "--" not in str(refusal.value)  # No option can recover the admissions.
    (doubt,) = read(table, signal="admissions", counts="daily").doubts
    assert "bed-days" in doubt


@pytest.mark.parametrize(
    ("heading", "options"),
    [("week_start", {}), ("ISO_WEEKSTARTDATE", {}), ("time_value", {"dated_by": "week-start"})],
)
def test_weeks_dated_by_their_first_day_are_moved_to_their_last(read, heading, options):
    series = read(pd.DataFrame({heading: SUNDAYS, "new_cases": weeks(90)}), **options)
    assert list(series.dates) == list(SATURDAYS)


def test_sundays_that_may_start_their_weeks_are_questioned(read):
    table = pd.DataFrame({"time_value": SUNDAYS, "new_cases": weeks(90)})
    assert "dated_by" in [concern.option for concern in read(table).concerns]
    settled = read(table, dated_by="week-end")
    assert settled.end == SUNDAYS[-1] and "dated_by" not in [x.option for x in settled.concerns]


@pytest.mark.parametrize("numbering", [None, "iso", "mmwr"])
def test_a_week_53_in_two_years_is_named_by_its_row(read, numbering):
    table = split_week_53()
    with pytest.raises(sihc.InputError, match=r"row 10 .* year to 2025") as refusal:
        read(table, week_numbering=numbering)
    assert "--week-numbering" not in str(refusal.value)
    table.loc[8, "year"] = 2025
    assert read(table, duplicates="sum").cumulative[-1] == table["cases"].sum()


@pytest.mark.parametrize("counts", [None, "cumulative"])
def test_headings_that_a_spreadsheet_rewrote_are_refused(read, counts):
    headings = [
        f"20{x.month:02}-{x.day:02}-20" if x.day <= 12 else f"{x.month}/{x.day}/20"
        for x in DAYS[20:]
    ]
    table = pd.DataFrame([["Norland", *FLAT[20:].cumsum()]], columns=["region", *headings])
    with pytest.raises(sihc.InputError, match="'2009-01-20' is out of order"):
        read(table, region="Norland", counts=counts)


@pytest.mark.parametrize("missing", ["", "NaN"])
def test_a_first_week_without_a_count_is_not_taken_for_the_header(read, missing):
    labels = [f"2025-W{number}" for number in range(20, 36)]
    counts = [missing, *weeks(50)[1:]]
    table = pd.DataFrame({"country": "Norland", "yearweek": labels, "cases": counts})
    assert read(table, cases_column="cases").cumulative[-1] == weeks(50)[1:].sum()


def test_rows_in_any_order_are_no_fault(read):
    table = pd.DataFrame({"date": DAYS, "new_cases": FLAT})
    for seed in range(5):
        assert read(table.sample(frac=1, random_state=seed)).cumulative[-1] == FLAT.sum()


@pytest.mark.parametrize("text", ["Date inconnue", "Unknown", "NA"])
def test_a_row_of_unknown_date_is_left_out(read, text):
    table = pd.DataFrame({"Date": [text, *DAYS.astype(str)], "new_cases": [3, *FLAT]})
    series = read(table)
    assert series.cumulative[-1] == FLAT.sum() and any("undated" in x for x in series.notes)


def test_estimates_are_rounded_in_their_running_total(read):
    estimates = weeks(9) + 0.4
    series = read(weekly(target="inc hosp", observation=estimates), counts="estimated")
    assert list(series.cumulative) == list(np.round(estimates.cumsum()))
    assert series.measure == "admissions" and not series.doubts


def test_a_rate_taken_for_estimates_is_doubted(read):
    table = weekly(percent_visits=weeks(90) / 40)
    assert "a rate" in read(table, cases_column="percent_visits", counts="estimated").doubts[0]


def test_a_falling_share_of_hospitals_is_doubted(read):
    (doubt,) = read(fewer_reporting(), signal="admissions").doubts
    assert "from 96 to 48" in doubt and f"--end {SATURDAYS[11]:%Y-%m-%d}" in doubt
    assert not read(fewer_reporting(), signal="admissions", end=SATURDAYS[11]).doubts


def test_counts_headed_as_a_week_are_not_taken_for_its_number(read):
    table = pd.DataFrame({"MMWR Year": 2025, "MMWR WEEK": range(1, 17), "Current week": weeks(9)})
    assert read(table, cases_column="Current week").cumulative[-1] == weeks(9).sum()


@pytest.mark.parametrize("step", [1, -1, 7])
@pytest.mark.parametrize(("one", "other"), [(10, 18), (10, 11), (5, 60), (0, 40), (30, 97)])
def test_two_swapped_rows_are_no_fault(read, step, one, other):
    dates = pd.date_range(DAYS[0], periods=len(DAYS), freq=f"{abs(step)}D")
    table = pd.DataFrame({"date": dates, "total_cases": FLAT.cumsum()})[:: np.sign(step)]
    table.iloc[[one, other]] = table.iloc[[other, one]].to_numpy()
    assert list(read(table).cumulative) == list(FLAT.cumsum())


@pytest.mark.parametrize(
    "style",
    [
        "%Y.%m.%d.09", "%Y-%m-%d 9", "%Y-%m-%dT23", "%Y/%m/%d 9 AM", "%Y-%m-%d-09-30", "%Y%m%d09",
        "%Y%m%d_0930", "%Y%m%d 09:30", "%d.%m.%Y 9 Uhr", "%d/%m/%Y 14h30", "%Y.%m.%d. 00시",
        "%Y년 %m월 %d일 00시", "%Y年%m月%d日9時",
    ],
)  # fmt: skip
def test_an_hour_after_the_date_is_dropped(read, style):
    table = pd.DataFrame({"date": [day.strftime(style) for day in DAYS], "new_cases": FLAT})
    assert list(read(table).dates) == list(DAYS)


@pytest.mark.parametrize("heading", ["Incidence", "daily_incidence", "Inzidenz"])
def test_whole_numbers_headed_as_incidence_are_read_on_request(read, heading):
    table = pd.DataFrame({"date": DAYS, heading: FLAT})
    with pytest.raises(sihc.InputError, match=f"If '{heading}' does count.*--cases-column"):
        read(table)
    series = read(table, cases_column=heading)
    assert series.cumulative[-1] == FLAT.sum() and not series.doubts


@pytest.mark.parametrize("quiet", [0, 3, 12])
@pytest.mark.parametrize("size", [1, 4])
def test_the_generations_of_an_outbreak_are_no_overlapping_sums(read, quiet, size):
    waves = size * np.array([1, 5, 9, 31, 58, 25, 7, 24, 49, 21, 6, 12, 20, 8, 2])
    new = np.pad(waves, quiet)
    dates = pd.date_range(SATURDAYS[0], periods=len(new), freq="7D")
    assert not read(pd.DataFrame({"date": dates, "new_cases": new})).doubts
