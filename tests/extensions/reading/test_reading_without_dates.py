"""Counts on numbered days, or with no days at all."""

import numpy as np
import pandas as pd
import pytest

import sihc

NEW = [17, 27, 25, 31, 12, 29, 20, 34, 15, 50]
START = "2024-02-25"


def rows(form, first=1):
    return [form.format(day=day, count=count) for day, count in enumerate(NEW, first)]


@pytest.fixture
def read(tmp_path):
    def from_lines(lines, **options):
        (tmp_path / "a.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
        return sihc.read_cases(tmp_path / "a.csv", **options)

    return from_lines


SPELLINGS = {
    "day numbers": ["day,new_cases", *rows("{day},{count}")],
    "from day 0": ["t;I", *rows("{day};{count}", 0)],
    "newest first": ["dates,I", *rows("{day},{count}")[::-1]],
    "in words": ["Day,Cases", *rows("Day {day},{count}")],
    "days last": ["cases,days since first report", *rows("{count},{day}", -3)],
    "two bare columns": rows("{day},{count}"),
    "a bare column": rows("{count}"),
    "a bare row": [",".join(rows("{count}"))],
    "a heading": ["I", *rows("{count}")],
    "a title too": ["An outbreak", "", "new cases", *rows("{count}")],
    "as R writes a vector": ['"","x"', *rows('"{day}",{count}')],
}


@pytest.mark.parametrize("lines", SPELLINGS.values(), ids=SPELLINGS)
def test_start_gives_the_first_day(read, lines):
    with pytest.raises(sihc.InputError, match="--start"):
        read(lines)
    series = read(lines, start=START)
    assert list(series.dates) == list(pd.date_range(START, periods=len(NEW)))
    assert list(series.cumulative) == list(np.cumsum(NEW))


def test_a_data_frame_without_dates():
    assert sihc.read_cases(pd.DataFrame({"I": NEW}), start=START).cumulative[-1] == sum(NEW)


@pytest.mark.parametrize(
    ("lines", "options"),
    [
        (["day,new", "1,4", "2,6", "4,5"], {}),
        (["new_cases", "4", "6", "NA", "5"], {}),
        (["4", "6", "NA", "5"], {"counts": "daily"}),
        (["step,new", "1,4", "2,6", "4,5"], {"date_column": "step"}),
    ],
)
def test_an_absent_day_moves_no_later_count(read, lines, options):
    assert list(read(lines, start="2024-03-01", **options).dates.day) == [1, 2, 4]


def test_a_region_keeps_the_files_day_numbers(read):
    lines = ["day,county,new_cases", "1,Ash,4", "2,Ash,6", "2,Elm,1", "3,Elm,2"]
    assert list(read(lines, region="Elm", start="2024-03-01").dates.day) == [2, 3]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["new", "4", "6", "", "5"], "Is row 4 a day"),
        (["new", "", "4", "6", "5"], "Is row 2 a day"),
        (["new", "-", "4", "6", "5"], "Is row 2 a day"),
        (["new", "about 4", "6", "5", "7"], "mistyped count"),
        (["I", "4", "six", "5", "7", "2"], "mistyped count"),
        (["day,new", "NA,4", "2,6", "3,5"], "Row 2 has a count, but no day"),
        (["day,new", "29,4", "30,6", "31,5", "1,7", "2,3"], "starts again in row 5"),
        (["month,day,new", "3,1,4", "4,2,6"], "No column holds dates"),
        (["wann,new", "erster,4", "zweiter,6"], "No column holds dates"),
        (["step,new", "1,4", "2,6", "4,5"], "--date-column"),
    ],
)
def test_rows_that_may_not_be_successive_days_are_refused(read, lines, message):
    with pytest.raises(sihc.InputError, match=message):
        read(lines, start=START)
