"""What is counted, hidden and coded counts, and days without a count."""

import numpy as np
import pandas as pd
import pytest

import sihc

USUAL = [31, 25, 34, 28, 36, 22, 30]


def table(counts, heading="new_cases", step="D", date="date"):
    dates = pd.date_range("2021-03-01", periods=len(counts), freq=step)
    frame = pd.DataFrame({date: dates, heading: pd.Series(counts, dtype=object)})
    return frame[[count is not None for count in counts]]


def told(series):
    return " ".join(series.notes)


@pytest.mark.parametrize(
    ("heading", "measure"),
    [
        ("hospital_admissions", "admissions"),
        ("newAdmissions", "admissions"),
        ("incid_hosp", "admissions"),
        ("NEW_IN", "admissions"),
        ("terapia_intensiva", "admissions"),
        ("AnzahlTodesfall", "deaths"),
        ("incid_dc", "deaths"),
        ("死亡者数", "deaths"),
    ],
)
def test_other_measures_are_read_only_when_named(heading, measure):
    with pytest.raises(sihc.InputError, match="--cases-column"):
        sihc.read_cases(table(USUAL, heading))
    series = sihc.read_cases(table(USUAL, heading), cases_column=heading)
    assert (series.measure, series.cumulative[-1]) == (measure, 206)


def test_a_column_of_measures():
    parts = [table(USUAL, "value").assign(metric=x) for x in ("admissions", "deaths")]
    with pytest.raises(sihc.InputError, match=r"several measures.*--cases-column"):
        sihc.read_cases(pd.concat(parts), duplicates="sum")
    assert sihc.read_cases(pd.concat(parts), cases_column="deaths").measure == "deaths"
    assert sihc.read_cases(parts[0]).measure == "admissions"
    cases = table([2 * x for x in USUAL], "value").assign(metric="COVID-19_cases_casesByDay")
    series = sihc.read_cases(pd.concat([*parts, cases]))
    assert (series.measure, series.cumulative[-1]) == ("cases", 412)


@pytest.mark.parametrize(("heading", "measure"), [("value", "deaths"), ("cases", "cases")])
def test_the_name_of_the_file_speaks_where_the_heading_does_not(tmp_path, heading, measure):
    table(USUAL, heading).to_csv(tmp_path / "covid_deaths.csv", index=False)
    assert sihc.read_cases(tmp_path / "covid_deaths.csv").measure == measure


@pytest.mark.parametrize(
    ("date", "heading", "expected"),
    [
        ("Accurate_Episode_Date", "cases", True),
        ("date_prélèvement", "cas", True),
        ("Refdatum", "AnzahlFall", True),
        ("date", "newCasesBySpecimenDate", True),
        ("date", "newCasesByPublishDate", False),
        ("Test_Reported_Date", "cases", False),
    ],
)
def test_dated_by_event(date, heading, expected):
    assert sihc.read_cases(table(USUAL, heading, date=date)).dated_by_event is expected


@pytest.mark.parametrize("mark", ["<5", "< 5", "≤4", "<=4", "1-4", "1 to 4", "*", "Suppressed"])
def test_a_suppressed_count_is_the_middle_of_its_range(mark):
    series = sihc.read_cases(table([9, mark, 5, 8, mark, 12, 7]))
    assert series.cumulative[-1] == 46 and not series.doubts
    assert "as 2.5, the middle of 1 to 4" in told(series)


def test_mostly_suppressed_counts_are_a_doubt():
    assert "Suppressed" in sihc.read_cases(table(["<10"] * 12 + [11, "<10"])).doubts[0]


def test_a_star_amid_large_counts_is_missing():
    assert list(sihc.read_cases(table([500, "*", 640], "total_cases")).cumulative) == [500, 640]


@pytest.mark.parametrize("code", [-99, -999, -88, -1, -9, 999, 9999, 99999])
def test_codes_are_missing_counts(code):
    series = sihc.read_cases(table([*USUAL, code, *USUAL, code, *USUAL]))
    assert (len(series), series.cumulative[-1]) == (21, 618)


@pytest.mark.parametrize("code", [-1, -99, 9999])
def test_a_code_in_a_running_total(code):
    totals = list(5000 + np.cumsum(USUAL * 6))
    series = sihc.read_cases(table([*totals[:9], code, *totals[10:]], "cases"))
    assert (len(series), series.cumulative[-1]) == (41, 6236)


@pytest.mark.parametrize(
    "counts",
    [[*USUAL, -1, 30], [*USUAL, -99, -12, 30, -40], [2, 0, -1, 1, 3, 0, -1, 2], [800, 999, 1200]],
)
def test_true_counts_are_not_codes(counts):
    assert sihc.read_cases(table(counts)).cumulative[-1] == sum(counts)


def test_rising_weeks_may_be_new_counts():
    weeks = table([200, 260, 310, 420, 500, 660, 790, 1000], "cases", "7D")
    series = sihc.read_cases(weeks)
    assert "--counts daily" in series.doubts[0] and "cumulative" not in told(series)
    settled = sihc.read_cases(weeks, counts="daily")
    assert (settled.cumulative[-1], settled.doubts) == (4140, ())
    assert not sihc.read_cases(weeks.rename(columns={"cases": "total_cases"})).doubts
    assert not sihc.read_cases(table(list(np.cumsum(USUAL * 6)), "cases")).doubts


def test_omitted_zero_days():
    counts = [2, None, 1, 1, None, None, 3, 1, 2, None, 1, 4, None, 1, 1, None, None, None, 2]
    assert "--absent zero" in sihc.read_cases(table(counts)).doubts[0]
    series = sihc.read_cases(table(counts), absent="zero")
    assert list(series.cumulative) == list(np.cumsum([x or 0 for x in counts]))
    for absent in ("unknown", "included"):
        series = sihc.read_cases(table(counts), absent=absent)
        assert (len(series), len(series.unsure), series.doubts) == (11, 0, ())
        assert series.absent == absent


@pytest.mark.parametrize(("heading", "totals"), [("new", [3, 7, 7, 12]), ("total", [3, 4, 4, 5])])
def test_absent_weeks_as_zeros(heading, totals):
    series = sihc.read_cases(table([3, 4, None, 5], heading, "7D"), absent="zero")
    assert list(series.cumulative) == totals


def test_absent_weekends_are_told():
    series = sihc.read_cases(table([*USUAL[:5], None, None] * 4))
    assert "Monday's count is taken to include the weekend" in told(series)
    assert "--absent" in told(series) and not series.doubts and not len(series.unsure)


def test_empty_new_counts_keep_the_flat_total():
    frame = table([50, 60, 40, "", ""], step="7D").assign(total_cases=[50, 110, 150, 150, 150])
    assert list(sihc.read_cases(frame).cumulative) == [50, 110, 150, 150, 150]


def test_rates_suggest_another_column_only_if_there_is_one():
    rates = table([0.5, 1.25], "cases")
    with pytest.raises(sihc.InputError, match=r"need counts of cases\. If they are estimates"):
        sihc.read_cases(rates)
    with pytest.raises(sihc.InputError, match=r"'people' has them.*--cases-column"):
        sihc.read_cases(rates.assign(people=[2, 5]))
