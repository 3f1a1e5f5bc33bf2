"""Kinds of file that only their numbers give away. Each is tried in more than one spelling."""

import numpy as np
import pandas as pd
import pytest

import sihc
from sihc_ext.reading.many import find_places
from sihc_ext.reading.names import listing
from sihc_ext.reading.options import Options
from surveillance import DAYS, noisy, written

PLACES = {
    name: noisy(mean, len(DAYS)) for name, mean in (("Ash", 40), ("Birch", 90), ("Maryland", 25))
}
TOTAL = sum(PLACES.values())


def total_of(source, **options):
    series = sihc.read_cases(source, **options)
    assert not series.doubts
    return series.cumulative[-1]


def kinds(series):
    return {concern.kind for concern in series.concerns}


@pytest.mark.parametrize("label", ["Nacional", "Ríki", None])
@pytest.mark.parametrize("running", [False, True])
def test_a_row_that_sums_the_others_is_their_total(label, running):
    wide = pd.DataFrame(PLACES | {label or "": TOTAL}, DAYS.astype(str))
    wide = (wide.cumsum() if running else wide).T.rename_axis("nombre").reset_index()
    long = wide.melt("nombre", var_name="date", value_name="cases")
    for table in (wide, long) if label else (long.drop(columns="nombre"),):
        assert total_of(table, duplicates="sum") == TOTAL.sum()
        parts = table[: len(PLACES)] if table is wide else table.drop(index=long.index[3::4])
        assert total_of(parts, duplicates="sum") == TOTAL.sum()


@pytest.mark.parametrize("more", [{}, {"All": TOTAL}, {"deaths": noisy(2, len(DAYS))}])
@pytest.mark.parametrize("suffix", ["", " cases"])
def test_a_column_for_each_place_is_added_up_on_request(more, suffix):
    columns = PLACES | more
    table = pd.DataFrame(
        {"date": DAYS} | {x + suffix * (x != "deaths"): y for x, y in columns.items()}
    )
    assert total_of(table, duplicates="sum") == TOTAL.sum()
    assert total_of(table, region="Maryland") == PLACES["Maryland"].sum()
    with pytest.raises(sihc.InputError, match=r"Maryland.*--duplicates sum"):
        sihc.read_cases(table)


def test_new_and_total_cases_are_never_added_up():
    table = pd.DataFrame({"date": DAYS, "new_cases": TOTAL, "total_cases": TOTAL.cumsum()})
    assert total_of(table, duplicates="sum") == TOTAL.sum()


@pytest.mark.parametrize("heading", ["CommunityTransmission", "In wards", "Landkreise betroffen"])
def test_numbers_that_change_every_day_are_no_regions(heading):
    table = pd.DataFrame({"date": DAYS, "ConfirmedCases": TOTAL, heading: PLACES["Ash"]})
    assert total_of(table) == TOTAL.sum()
    assert total_of(table, cases_column=heading) == PLACES["Ash"].sum()
    both = pd.concat([table.assign(county=1), table.assign(county=2, ConfirmedCases=PLACES["Ash"])])
    assert total_of(both, duplicates="sum") == TOTAL.sum() + PLACES["Ash"].sum()


@pytest.mark.parametrize("running", [False, True])
def test_a_column_that_stops_is_doubted(running):
    counts = pd.Series(TOTAL.cumsum() if running else TOTAL)
    table = pd.DataFrame(
        {"date": DAYS, "cases": counts[:60], "tested": 9, "PCR positive": counts[60:]}, counts.index
    )
    (doubt,) = sihc.read_cases(table).doubts
    assert "in 'PCR positive'" in doubt and "--end 2020-09-29" in doubt
    assert total_of(table, end="2020-09-29") == TOTAL[:60].sum()
    assert total_of(table[:70]) == TOTAL[:60].sum()


def fortnights(weeks):
    dates = pd.date_range("2020-08-01", periods=len(weeks), freq="7D")
    return pd.DataFrame({"data": dates, "casos": pd.Series(weeks).rolling(2).sum()})[1:]


def test_sums_of_fourteen_days_are_doubted_by_their_shape_or_their_name(tmp_path):
    weeks = np.random.default_rng(1).negative_binomial(20, 0.1, size=61)
    sums, separate = fortnights(weeks), fortnights(weeks).assign(casos=weeks[1:])
    for source in (sums, written(tmp_path, sums[:8], "casos_14dias.csv")):
        assert "--rolling-days 14" in sihc.read_cases(source, counts="daily").doubts[0]
    assert total_of(sums, rolling_days=14) == total_of(separate) == weeks[1:].sum()


def test_a_change_of_weekday_loses_no_months_and_dropped_dates_are_told():
    sums = fortnights(noisy(200, 41))
    sums.loc[20:, "data"] += pd.Timedelta(days=2)
    series = sihc.read_cases(sums, rolling_days=14)
    assert series.start == sums["data"][2] and "Used 20 of the 40 dates" in " ".join(series.notes)


def line_list(**columns):
    rng = np.random.default_rng(2)
    days = pd.Series(np.sort(rng.choice(DAYS, 300)))
    onset = (days - pd.Timedelta(days=2)).astype(str).mask(rng.random(300) < 0.05, "No symptoms")
    outcomes = rng.choice(["Discharged", "Hospitalised", "Deceased"], 300)
    shared = {"Case no.": range(300), "Report date": days, "Onset date": onset, "Outcome": outcomes}
    return pd.DataFrame(shared | columns)


@pytest.mark.parametrize(
    "options", [{}, {"date_column": "Report date"}, {"date_column": "Onset date"}]
)
@pytest.mark.parametrize("columns", [{}, {"District": ["North", "South"] * 150, "Age": 40}])
def test_any_refusal_of_a_line_list_leads_with_counts_rows(options, columns):
    with pytest.raises(
        sihc.InputError, match=r"^If the file has a row for each case.*--counts rows"
    ):
        sihc.read_cases(line_list(**columns), **options)


def test_rows_that_may_be_no_cases_are_left_out_or_doubted():
    def status(other):
        return line_list(status=["Confirmed"] * 288 + [other] * 12)

    options = {"counts": "rows", "date_column": "Report date"}
    assert total_of(status("Deleted"), **options) == 288
    assert "'Annulé'" in sihc.read_cases(status("Annulé"), **options).doubts[0]
    by_onset = sihc.read_cases(line_list(), counts="rows", date_column="Onset date")
    assert "undated" in kinds(by_onset)


def test_one_spike_is_refused_for_what_it_is():
    table = pd.DataFrame({"date": DAYS, "new_cases": np.where(DAYS == "2020-09-01", 500, 0)})
    with pytest.raises(sihc.InputError, match="All 500 cases had been reported by 2020-09-01"):
        sihc.fit(sihc.read_cases(table), 1_000_000)


def test_a_population_in_words_leaves_only_its_region_unmatched():
    table = pd.DataFrame({"date": DAYS} | PLACES).melt("date", var_name="state", value_name="cases")
    people = pd.DataFrame({"state": ["Ash", "Birch"], "population": ["490000", "about 730000"]})
    places = find_places(table, people, Options())[0]
    assert [x.region for x in places if x.population > 0] == ["Ash"]


def test_a_listing_is_short_however_long_its_names():
    text = listing([f"{k} {'very ' * k}long" for k in range(100)], most=60)
    assert len(text) < 220 and text.startswith("'0 long'") and text.endswith("more")
