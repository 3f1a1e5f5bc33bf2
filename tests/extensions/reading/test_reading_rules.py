"""What the reader works out, what it asks about, and what it reports."""

import numpy as np
import pandas as pd
import pytest

import sihc


@pytest.fixture
def read(tmp_path):
    def from_text(text, *arguments, **options):
        path = tmp_path / "cases.csv"
        path.write_text(text.replace("|", "\n").replace("@", "2020-03-1"), encoding="utf-8")
        return sihc.read_cases(path, *arguments, **options)

    return from_text


@pytest.mark.parametrize(
    ("text", "region", "expected"),
    [
        (
            "data,regione,totale_positivi,totale_casi,casi_testati|@1,A,5,6,9|@2,A,4,8,20",
            "A",
            [6, 8],
        ),
        ("dateRep,day,cases,geoId|14/03/2020,14,-1,DE|13/03/2020,13,5,DE", "DE", [5, 4]),
        ("FIPS,Admin2,3/13/20,3/14/20|6037.0,LA,1,4|6059.0,OC,2,3", "06037", [1, 4]),
        ("date,county,state,cases|@1,O,CA,1|@2,O,CA,2|@1,O,NY,5|@1,P,CA,1", "O, CA", [1, 2]),
        ("date,state,county,cases|@1,S,A,1|@1,S,Total,1|@2,S,A,4|@2,S,Total,5", "S", [1, 5]),
        ("date,state,county,cases|@1,S,A,1|@2,S,A,2|@2,S,B,5", "S", [1, 7]),
        ("date,type,value|@1,deaths,1|@1,confirmed,7|@2,deaths,1|@2,confirmed,9", None, [7, 9]),
        ("date,new_cases,total_cases|@1,1,11|@2,2,13|@3,4,17", None, [11, 13, 17]),
        ("year,month,day,cases|2020,3,1,4|2020,3,2,6", None, [4, 6]),
        ("date,cases|,people|@1,4|@2,6|Total,6|Source: a ministry,", None, [4, 6]),
        (",date,n|0,@1,4|1,@2,6|2,@2,6", None, [4, 6]),
        ("date,state,town,cases|@1,S,,10|@1,S,A,5|@1,S,B,3|@2,S,,20|@2,S,A,9", "S", [10, 20]),
        ("date,country,province,cases|@1,F,,90|@1,F,Isle,1|@2,F,,95|@2,F,Isle,2", "F", [91, 97]),
        (
            "date,age,cases|@1,0-59,1|@1,60+,2|@1,All ages,3|@2,0-59,2|@2,60+,3|@2,All ages,5",
            None,
            [3, 5],
        ),
        ("Datum,Neuinfektionen|@1,4|@2,6|@3,-999", None, [4, 10]),
        ("@1,4|@2,6", "Only a label", [4, 6]),
    ],
)
def test_shapes(read, text, region, expected):
    assert list(read(text, region).cumulative) == expected


@pytest.mark.parametrize(
    ("text", "flag", "options", "expected"),
    [
        ("date,cases|01/03/2020,1|02/03/2020,2", "--date-order", {"date_order": "day-first"}, 2),
        ("date,cases|@1,5|@2,9|@3,4|@4,8|@5,6", "--counts", {"counts": "daily"}, 32),
        ("date,cases,confirmed|@1,1,2|@2,3,4", "--cases-column", {"cases_column": "Confirmed"}, 4),
        ("date,new_cases,total_cases|@1,1,1|@2,9,2", "--cases-column", {"counts": "daily"}, 10),
        ("onset,report,cases|@1,@2,1|@2,@3,2", "--date-column", {"date_column": "report"}, 2),
        ("date,cases|@1,1|@2,2|@2,3", "--duplicates", {"duplicates": "last"}, 3),
        ("date,new_cases|@1,1|@2,2|@2,2", "--duplicates", {"duplicates": "sum"}, 5),
        ("date,source,cases|@1,a,1|@1,b,2|@2,a,3|@2,b,4", "--duplicates", {"duplicates": "sum"}, 7),
        (
            "date,cases|@0,9|@1,12|@2,16|@3,14|@4,25|@5,33|@6,41|@7,50",
            "--counts",
            {"counts": "daily"},
            200,
        ),
        ("date,cases|@1,1.234|@2,2.345", "--thousands", {"thousands": "."}, 2345),
        ("date,state,cases|@1,A,1|@2,A,2|@1,B,1", "--region", {"region": "A"}, 2),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(read, text, flag, options, expected):
    with pytest.raises(sihc.InputError, match=flag):
        read(text)
    assert read(text, **options).cumulative[-1] == expected


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("date,state,cases|@1,Iowa,1", {"region": "Iwoa"}, "Did you mean 'Iowa'"),
        ("date,county,state,cases|@1,A,A,1|@1,B,A,1", {"region": "A"}, "--region-column"),
        ("date,county,state,n|@1,O,A,1|@1,O,B,1|@1,P,A,1|@1,Q,B,1", {"region": "O"}, "each of"),
        ("date,cases|@1,0.5|@2,1.25", {}, "rates"),
        ("date,cases_per_100k|@1,1|@2,2", {}, "rates"),
        ("date,cases|@1,0|@2,0", {}, "all zero"),
        ("date,deaths|@1,1|@2,2", {}, "No column holds case counts"),
        ("date,cases|@1,1|@2,2", {"end": "2021-01-01"}, "outside the data"),
        ("date,cases|@1,1|2020-02-31,2|@3,3", {}, "Row 3 has '2020-02-31'"),
        ("date,cases|@1,1|@2,many|@3,7", {}, "Row 3 has 'many'"),
        ("date,cases|@1,1|@2,1,234", {}, "Row 3 has more cells"),
        ("date,case_id,age|@1,1,40|@1,2,61", {}, "a row for each case"),
        ("date,weekly_cases|@1,70|@2,75|@3,71", {}, "rolling sum"),
        ("date,cases", {}, "no rows"),
        ("", {}, "empty"),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises(sihc.InputError, match=message):
        read(text, **options)


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(600 * 2**20)
    with pytest.raises(sihc.InputError, match="limit is 512 MB"):
        sihc.read_cases(tmp_path / "huge.csv")


def from_daily(counts, step="D"):
    dates = pd.date_range("2020-03-01", periods=len(counts), freq=step)
    return sihc.read_cases(pd.DataFrame({"date": dates, "new_cases": counts}))


@pytest.mark.parametrize(
    ("count", "kind", "note"), [(-40, "correction", "Downward"), (2000, "backlog", "backlogs")]
)
def test_an_odd_day_is_reported(count, kind, note):
    series = from_daily([100] * 10 + [count] + [100] * 10)
    assert list(series.reports.kind) == ["regular"] * 9 + [kind] + ["regular"] * 10
    assert note in series.notes[-1] and "2020-03-11" in series.notes[-1]


def test_a_missing_day_is_not_a_zero():
    series = from_daily([100] * 10 + [np.nan] + [100] * 10)
    assert pd.Timestamp("2020-03-11") not in series.dates
    assert tuple(series.reports.iloc[9][["days", "kind"]]) == (2, "unsure")
    assert any("Missing days" in note for note in series.notes)


@pytest.mark.parametrize(
    ("counts", "step"), [([700] * 6, "7D"), ([700] + [0, 0, 0, 0, 0, 0, 700] * 5 + [0, 0], "D")]
)
def test_a_weekly_count_is_not_a_daily_one(counts, step):
    series = from_daily(counts, step)
    table = series.reports
    assert set(zip(table.days, table.cases, table.kind, strict=True)) == {(7, 700, "regular")}
    assert any("Weekly" in note for note in series.notes)


def test_a_small_place_keeps_its_true_zeros():
    assert set(from_daily([1, 0, 0, 2, 0, 1, 0] * 4).reports.days) == {1}


def test_stray_cases_after_a_weekly_report_join_the_next():
    table = from_daily([700] + [0, 0, 0, 0, 0, 0, 700] * 2 + [2, 0, 0, 0, 0, 0, 700]).reports
    assert list(zip(table.days, table.cases, strict=True)) == [(7, 700), (7, 700), (7, 702)]


def test_a_week_named_by_its_first_day_ends_six_days_later(read):
    assert read("week_start,new_cases|@0,5|@7,9").end == pd.Timestamp("2020-03-23")
