"""Weeks, dates without a year, undated rows and line lists."""

import pandas as pd
import pytest

import sihc

ISO, MMWR = {"week_numbering": "iso"}, {"week_numbering": "mmwr"}


@pytest.fixture
def read(tmp_path):
    def from_text(text, *arguments, **options):
        (tmp_path / "a.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        return sihc.read_cases(tmp_path / "a.csv", *arguments, **options)

    return from_text


def span(series):
    return f"{series.start:%Y-%m-%d} {series.end:%Y-%m-%d} {series.cumulative[-1]}"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("week,new_cases|2020-W53,4|2021-W01,6", "2021-01-03 2021-01-10 10"),
        ("week,new_cases|2021-W08,NA|2021-W09,4|2021-W10,6", "2021-03-07 2021-03-14 10"),
        ("state,2021-W09,2021-W10,2021-W11|,-,-,-|A,4,6,9", "2021-03-07 2021-03-21 9"),
        ("period,new_cases|2021W09,4|2021W10,6", "2021-03-07 2021-03-14 10"),
        ("MMWR Year,MMWR Week,new_cases|2020,53,4|2021,1,6", "2021-01-02 2021-01-09 10"),
        ("Meldejahr,Meldewoche,Neuinfektionen|2021,9,4|2021,10,6", "2021-03-07 2021-03-14 10"),
        ("ISO_YEAR,ISO_WEEK,new|2021,9,4|2021,10,6", "2021-03-07 2021-03-14 10"),
        ("epiweek,new_cases|202553,4|202601,6", "2026-01-03 2026-01-10 10"),
        ("state,2021-W09,2021-W10,2021-W11|A,4,6,9", "2021-03-07 2021-03-21 9"),
        ("updated,week,new|2021-04-01,2021-W09,4|2021-04-01,2021-W10,6", "2021-03-07 2021-03-14 10"),
        ("week_start,week_end,new|2021-03-01,2021-03-07,4|2021-03-08,2021-03-14,6", "2021-03-07 2021-03-14 10"),
        ("state,cases_2021_03_01,cases_2021_03_02,cases_2021_03_03|A,4,6,9", "2021-03-01 2021-03-03 9"),
    ],
)  # fmt: skip
def test_periods_that_need_no_option(read, text, expected):
    assert span(read(text)) == expected


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("epiweek,new_cases|202109,4|202110,6", MMWR, "2021-03-06 2021-03-13 10"),
        ("datum,entries,new|202109,9,4|202110,9,6", ISO | {"cases_column": "new"}, "2021-03-07 2021-03-14 10"),
        ("year_week,weekly_count|2021-09,4|2021-10,6", ISO, "2021-03-07 2021-03-14 10"),
        ("year,week,new_cases|2021,9,4|2021,10,6", MMWR, "2021-03-06 2021-03-13 10"),
        ("state,202109,202110,202111|A,4,6,9", ISO, "2021-03-07 2021-03-21 9"),
        ("week,new_cases|2025-W53,4|2026-W01,6", MMWR, "2026-01-03 2026-01-10 10"),
        ("KW,new_cases|52,4|53,1|1,6", {"year": 2020}, "2020-12-27 2021-01-10 11"),
        ("state,Cases 12-30,Cases 12-31,Cases 01-01|A,4,6,9", {"year": 2020}, "2020-12-30 2021-01-01 9"),
        ("state,30.12.,31.12.,1.1.|A,4,6,9", {"year": 2020}, "2020-12-30 2021-01-01 9"),
        ("date,new_cases|1-Jan,4|31-Dec,6", {"year": 2020}, "2020-12-31 2021-01-01 10"),
        ("date,age,new|12/31,a,1|1/1,a,2|12/31,b,3|1/1,b,5", {"year": 2021}, "2021-12-31 2022-01-01 11"),
    ],
)  # fmt: skip
def test_periods_that_name_their_option(read, text, options, expected):
    with pytest.raises(sihc.InputError, match="--" + next(iter(options)).replace("_", "-")):
        read(text)
    assert span(read(text, **options)) == expected


def test_yearless_dates_can_run_for_over_a_year(read):
    days = pd.date_range("2020-11-01", periods=500)
    text = "date,new_cases|" + "|".join(f"{day:%m/%d},1" for day in days)
    assert list(read(text, year=2020).dates) == list(days)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("week,new|2021-W52,4|2021-W53,6", {}, "no week 53 in ISO numbering. Correct it"),
        ("date,new|28 Feb,4|29 Feb,6", {"year": 2021}, "February 29"),
        ("date,new|28 Feb,4", {"year": 21}, "such as 2021"),
        ("month,new|2021-03,4|2021-04,6", {}, r"No column holds dates[^-]*$"),
    ],
)
def test_impossible_periods(read, text, options, message):
    with pytest.raises(sihc.InputError, match=message):
        read(text, **options)


def test_undated_rows_are_left_out_and_told(read):
    text = "DATE,new_cases|2021-03-01,40|2021-03-02,60|NA,"
    series = read(text + "3")
    assert series.cumulative[-1] == 100 and not series.doubts
    assert "Left out 1 undated row, with 3 cases." in series.notes
    assert "--date-column" in read(text + "70").doubts[0]
    assert not read(text + "70", date_column="DATE").doubts


CASE_DAYS = [1, 1, 1, 2, 2, 5, 5, 5, 5, 6]


@pytest.mark.parametrize("heading", ["case", "No.", "case_id", "Row_ID"])
@pytest.mark.parametrize("options", [{}, {"duplicates": "sum"}])
def test_a_line_list_is_counted_and_never_summed(read, heading, options):
    rows = [f"{k + 1},2021-03-0{day},{'fm'[k % 2]}" for k, day in enumerate(CASE_DAYS)]
    text = "|".join([f"{heading},date,sex", *rows])
    with pytest.raises(sihc.InputError, match="--counts rows"):
        read(text, **options)
    series = read(text, counts="rows")
    assert list(series.cumulative) == [3, 5, 5, 5, 9, 10]
    assert (series.absent, series.doubts) == ("zero", ())


def test_a_list_of_bare_dates(read):
    text = "|".join(["onset", *(f"2021-03-0{day}" for day in CASE_DAYS)])
    with pytest.raises(sihc.InputError, match="--counts rows"):
        read(text)
    assert read(text, counts="rows").cumulative[-1] == 10


def test_a_region_of_a_line_list_runs_to_the_end_of_the_file(read):
    text = "date,town|2021-03-01,A|2021-03-01,A|2021-03-02,B|2021-03-03,B"
    assert list(read(text, "A", counts="rows").cumulative) == [2, 2, 2]
    assert list(read(text, counts="rows").cumulative) == [2, 3, 4]


def test_summing_a_column_that_may_be_no_count_is_a_doubt(read):
    text = "date,weight|2021-03-01,70|2021-03-01,81|2021-03-02,70|2021-03-02,64"
    assert "--counts rows" in read(text, duplicates="sum", counts="daily").doubts[0]


def test_counting_the_rows_of_counts_is_a_doubt(read):
    text = "date,cases|2021-03-01,70|2021-03-01,81|2021-03-02,70"
    assert "--counts daily" in read(text, counts="rows").doubts[0]


def test_a_mistyped_date_in_a_line_list_is_a_doubt(read):
    text = "|".join(["date,sex", *(f"2021-03-0{x},f" for x in CASE_DAYS * 4), "2022-03-06,m"])
    assert "--end 2021-03-06" in read(text, counts="rows").doubts[0]
    assert not read(text, counts="rows", end="2021-03-06").doubts
