"""Which disease and which measure a file counts, and that unlike things are never added up."""

import numpy as np
import pandas as pd
import pytest

import sihc
from sihc_ext.series.concerns import allow_level
from surveillance import DAYS, hospitals, noisy, pathogens, stacked, weekly, weeks, written


@pytest.fixture
def read(tmp_path):
    def from_table(table, name="table.csv", **options):
        return sihc.read_cases(written(tmp_path, table, name), **options)

    return from_table


@pytest.mark.parametrize(
    ("options", "mean", "disease"),
    [
        ({"disease": "rsv", "cases_column": "detections", "duplicates": "sum"}, 50, "rsv"),
        ({"disease": "flu"}, 300, "flu"),
        ({"where": "pathogen=rsv"}, 50, "rsv"),
        ({"where": {"pathogensubtype": "A(H3)", "indicator": "detections"}}, 200, "flu"),
    ],
)
def test_one_pathogens_detections_are_read(read, options, mean, disease):
    series = read(pathogens(), region="Norland", **options)
    assert list(series.cumulative) == list(weeks(mean).cumsum()) and series.disease == disease


def test_disease_picks_its_admissions_whatever_is_to_be_summed(read):
    table = stacked(["pathogen"], {"Influenza": 300, "RSV": 50, "SARS-CoV-2": 90})
    series = read(table.assign(indicator="hospitaladmissions"), disease="rsv", duplicates="sum")
    assert (series.cumulative[-1], series.measure) == (weeks(50).sum(), "admissions")


def test_a_seasonal_coronavirus_is_not_covid(read):
    table = stacked(["organism"], {"Seasonal coronavirus": 20, "COVID-19": 90})
    assert read(table, disease="covid").cumulative[-1] == weeks(90).sum()


@pytest.mark.parametrize(
    ("column", "labels", "kind"),
    [
        ("pathogen", ["Giardia", "Cryptosporidium"], "diseases"),
        ("label", ["Pertussis", "Measles"], "diseases"),
        ("outcome_type", ["case_lab-confirmed", "case_imported"], "measures"),
        ("what", ["specimens", "detections"], "measures"),
        ("class", ["provisional", "final"], "statuses"),
    ],
)
def test_unlike_things_are_never_summed(read, column, labels, kind):
    table = stacked([column], dict(zip(labels, (90, 20), strict=True)))
    with pytest.raises(sihc.InputError, match=f"{labels[1]}.*{kind}.*--where {column}="):
        read(table, duplicates="sum")


def test_confirmed_cases_are_read_without_the_suspected(read):
    table = stacked(["status"], {"confirmed": 50, "suspected": 90})
    assert read(table, duplicates="sum").cumulative[-1] == weeks(50).sum()


def test_other_labels_are_summed_only_on_request_and_are_named(read):
    table = stacked(["origin"], {"sentinel": 20, "other": 90})
    with pytest.raises(sihc.InputError, match=r"'sentinel', 'other'.*--where origin="):
        read(table)
    series = read(table, duplicates="sum")
    assert series.cumulative[-1] == table["value"].sum()
    assert any("'origin'" in note and "'sentinel'" in note for note in series.notes)


def test_types_of_one_disease_are_added_by_naming_each(read):
    table = stacked(["virus"], {"Influenza A": 90, "Influenza B": 20, "RSV": 50})
    series = read(table, where=["virus=Influenza A", "virus=Influenza B"])
    assert series.cumulative[-1] == weeks(90).sum() + weeks(20).sum()
    with pytest.raises(sihc.InputError, match="never added"):
        read(table, where=["virus=Influenza A", "virus=RSV"])


@pytest.mark.parametrize(
    ("where", "message"),
    [("pathogen", "COLUMN=VALUE"), ("germ=RSV", "no column"), ("pathogen=Mumps", "'RSV'")],
)
def test_a_mistaken_where_is_refused(read, where, message):
    with pytest.raises(sihc.InputError, match=message):
        read(pathogens(), where=where)


def test_a_hard_space_makes_no_new_label(read):
    table = stacked(["target"], {"inc hosp": 50, "inc death": 9})
    table.loc[3, "target"] = "inc\xa0hosp"
    assert read(table, where="target=inc hosp").cumulative[-1] == weeks(50).sum()


def line_list(*labels):
    rows = range(90)
    return pd.DataFrame({"onset_date": DAYS[np.array(rows) // 3], "classification": labels * 30})


def test_rows_marked_as_no_case_are_left_out(read):
    series = read(line_list("confirmed", "not a case", "probable"), counts="rows")
    assert series.cumulative[-1] == 60 and any("30 rows" in note for note in series.notes)


def test_negative_rows_of_a_line_list_are_doubted(read):
    table = line_list("positive", "negative", "negative")
    assert "--where classification=" in read(table, counts="rows").doubts[0]
    series = read(table, counts="rows", where="classification=positive")
    assert series.cumulative[-1] == 30 and not series.doubts


@pytest.mark.parametrize(
    ("table", "name", "disease"),
    [
        (weekly(**{"measles cases": weeks(30)}), "table.csv", "other"),
        (weekly(cases=weeks(30)), "ebola_liberia.csv", "other"),
        (weekly(topic="Influenza", cases=weeks(30)), "table.csv", "flu"),
        (weekly(pathogen="Giardia", cases=weeks(30)), "table.csv", "other"),
        (weekly(INF_ALL=weeks(30)), "table.csv", None),
    ],
)
def test_another_disease_or_an_unknown_count_gets_no_level(read, table, name, disease):
    series = read(table, name)
    assert series.disease == disease and not allow_level(series.concerns)


def test_covid_in_a_label_keeps_its_level(read):
    table = pd.DataFrame({"date": DAYS, "metric": "COVID-19_cases_casesByDay"})
    series = read(table.assign(metric_value=noisy(130, len(DAYS))))
    assert series.disease == "covid" and allow_level(series.concerns)


def test_admissions_are_known_by_a_run_together_heading_or_by_the_files_name(read):
    by_heading = read(hospitals(), cases_column="totalconfc19newadm")
    table = weekly(covid=weeks(100), flu=weeks(200))
    by_name = read(table, "hospitalization-data.csv", cases_column="covid")
    for series in (by_heading, by_name):
        assert (series.measure, series.disease) == ("admissions", "covid")
        assert series.cumulative[-1] == weeks(100).sum()


def test_disease_picks_its_column_of_admissions(read):
    series = read(hospitals(), signal="admissions", disease="flu")
    assert series.cumulative[-1] == weeks(400).sum()


def test_a_disease_that_contradicts_the_file_is_warned_of(read):
    series = read(hospitals(), cases_column="totalconfflunewadm", disease="rsv")
    assert any(concern.kind == "other_disease" for concern in series.concerns)


def test_a_state_is_the_sum_of_the_counties_that_name_it(read):
    means = {"Ash, Norland": 10, "Birch, Norland": 25, "Ash, Sudland": 70}
    series = read(stacked(["location_name"], means), region="Norland")
    assert series.cumulative[-1] == weeks(10).sum() + weeks(25).sum()
