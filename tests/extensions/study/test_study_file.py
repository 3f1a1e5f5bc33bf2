"""What a study's file means, and how a bad one is refused."""

import shutil
from dataclasses import replace

import pandas as pd
import pytest

from helpers import ROOT
from sihc import InputError
from sihc_ext.study.backtest import earlier_ends
from sihc_ext.study.regions import doubts_of
from sihc_ext.study.study_file import read_study
from sihc_paper.posteriors import model_of
from sihc_paper.settings import SEPTEMBER

ISLANDS = (ROOT / "examples/islands.toml").read_text(encoding="utf-8")


@pytest.fixture
def islands(tmp_path):
    """Reads the example, with one piece of text replaced."""
    shutil.copy(ROOT / "examples/islands.csv", tmp_path)

    def read(old="D_H", new="D_H"):
        assert old in ISLANDS
        (tmp_path / "a.toml").write_text(ISLANDS.replace(old, new, 1), encoding="utf-8")
        return read_study(tmp_path / "a.toml")

    return read


def test_the_settings_reach_the_model(islands):
    model = model_of(study := islands(), "Île du Nord")
    assert (model.d, model.D_H, model.population) == (9, 7, 2_400_000)
    assert pytest.approx((4, 0.04879), abs=1e-5) == model.priors.D_C
    assert (study.mondays[0], study.reopenings[-1]) == ("2031-12-22", "2032-01-19")
    assert study.horizon == "2032-02-09" and "Great Skerry" not in study.others


def test_counts_of_other_days_give_their_own_period(islands):
    study = islands("start = 2031-10-06\nend = ", "# ")
    assert (study.start, study.end) == ("2031-10-06", "2031-12-28")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("D_H =", "DH =", "no key 'DH'. The nearest is 'D_H'"),
        ("D_H = 7", "D_H = -1", "D_H must be positive"),
        ("D_H = 7", "D_H = nan", "D_H must be positive"),
        ("D_H = 7", "D_H = 7\nhorizon = 2031-12-01", "horizon is 2031-12-01, and must be"),
        ("D_H = 7", "D_H = 7\nreopenings = [2031-11-01]", "reopenings is 2031-11-01"),
        ("D_H = 7", "D_H = ", "a.toml is not TOML"),
        ("benchmark =", "# =", "benchmark is required"),
        ('region = "Great Skerry"', 'region = "Great Skery"', "The nearest is 'Great Skerry'"),
        ("date = 2031-12-08", "date = 2030-01-01", "benchmark.date is 2030-01-01"),
        ("date = 2031-12-08", 'date = "8/12/31"', "benchmark.date '8/12/31' is not a date"),
        ("end = 2031-12-14", "end = 2031-01-01", "end is 2031-01-01.*after start"),
        ("end = 2031-12-14", "end = 2032-03-01", "Great Skerry, .*: It has no count for end"),
        ("median = 4", "median = 0", "priors.D_C.median must be positive"),
        ("spread = 0.05", "spread = -0.05", "priors.D_C.spread must be positive"),
        ("m = {", "mm = {", "priors has no key 'mm'"),
        ("m = { median = 25, spread = 0.10 }", "m = 25", "priors.m must be a table"),
        ("m = { median = 25,", "alpha0 = {", "priors.alpha0.median is required"),
        ("population = 800_000", "", "region.St. Brendan's.population is required"),
        ("intervention = 2031-10-17", "intervention = 2032-10-17", "Brendan's.intervention is"),
        ('[region."Great Skerry"]', "[region.Skerry]", "regions lacks: 'Skerry'. The nearest"),
        ('"St. Brendan\'s"]', '"great skerry"]', "twice"),
        (
            "intervention = 2031-10-17",
            "",
            "Brendan's: The model needs .*region.St. Brendan's.interv",
        ),
        ("date = 2031-12-08", "level = 5", "benchmark has a level, or else"),
        ('region = "Great Skerry", date = 2031-12-08', "level = 0", "benchmark.level must be pos"),
        ("D_H = 7", 'threshold = "20"', "threshold must be positive"),
        ("D_H = 7", "reopening = { days = 2.5 }", "reopening.days must be a whole number"),
        ("D_H = 7", "reopening = { rt = 9 }", "reopening.rt must be positive, above 0 and up to 6"),
        ("D_H = 7", "reopening = 2031-12-22", "reopening must be a table"),
        ("D_H = 7", 'compare = ["papre"]', "compare: there is no file 'papre'"),
        ('model = "paper"', 'model = "boarding_school.py"', "priors has no key 'D_C'"),
        ("islands.csv", "atolls.csv", "cases: there is no file 'atolls.csv'"),
        ('"islands.csv"', '{ file = "islands.csv", cuonts = "daily" }', "cuonts"),
    ],
)
def test_a_bad_study_is_refused_by_its_key(islands, old, new, message):
    with pytest.raises(InputError, match=message):
        islands(old, new)


@pytest.mark.parametrize(("change", "cause"), [(None, "missing day"), (-20_000, "downward")])
def test_irregular_reports_are_named_by_region_and_date(islands, tmp_path, change, cause):
    table = pd.read_csv(tmp_path / "islands.csv")
    own = table["region"] == "Île du Nord"
    if change:
        table.loc[own & (table["date"] >= "2031-11-20"), "cases"] += change
    else:
        table = table[~own | (table["date"] != "2031-11-20")]
    table.to_csv(tmp_path / "islands.csv", index=False)
    with pytest.raises(InputError, match=f"Île du Nord: .*{cause}.*2031-11-20"):
        islands()
    assert list(islands('model = "paper"', "").models) == ["drifting", "paper"]  # Which takes them.


def test_the_readers_doubts_and_refusals_have_their_remedy_as_a_key(islands, tmp_path):
    table = pd.read_csv(tmp_path / "islands.csv", parse_dates=["date"])
    table[table["date"].dt.day_of_week == 6].to_csv(tmp_path / "islands.csv", index=False)
    (doubt,) = doubts_of(islands('model = "paper"', ""), "Great Skerry")
    assert "could be the new cases" in doubt and "cases = { file" in doubt
    table.replace("Great Skerry", "Skerry").to_csv(tmp_path / "islands.csv", index=False)
    with pytest.raises(InputError, match=r"cases, for Great Skerry: .*no region.*cases = \{ file"):
        islands()


@pytest.mark.parametrize(
    ("heading", "cause"),
    [
        ("total_admissions", "of admissions"),
        ("total_inf_all", "Nothing says"),
        ("total_flu_cases", ""),
    ],
)
def test_only_cases_get_a_date(islands, tmp_path, heading, cause):
    table = pd.read_csv(tmp_path / "islands.csv")
    table.rename(columns={"cases": heading}).to_csv(tmp_path / "islands.csv", index=False)
    study = islands('"islands.csv"', f'{{ file = "islands.csv", cases_column = "{heading}" }}')
    doubts = model_of(study, "Great Skerry").series.doubts
    assert len(doubts) == bool(cause) and cause in "".join(doubts)


@pytest.mark.real_data
def test_a_later_wave_needs_no_intervention():
    study = read_study(ROOT / "examples/autumn.toml", "Iowa")
    assert (study.orders, study.level, study.shock) == ({"Iowa": None}, 50, (28, 1.2))
    assert "eta" not in model_of(study, "Iowa").priors
    assert earlier_ends(study, "Iowa") == ["2020-09-06", "2020-09-20", "2020-10-04"]


@pytest.mark.real_data
def test_what_a_study_leaves_out_is_the_papers():
    restated = {"D_H": 9.5, "priors": {"D_C": {"median": 5.1, "spread": 0.05}}}
    study = read_study(restated)
    own = {"name": "september", "priors": {}, "counts": {}, "folder": None}
    assert vars(SEPTEMBER).items() <= vars(replace(study, **own)).items()
    for state in study.states:
        ours, theirs = model_of(study, state), model_of(SEPTEMBER, state)
        assert (ours.settings(), ours.series.sha256()) == (
            theirs.settings(),
            theirs.series.sha256(),
        )


@pytest.mark.real_data
def test_any_state_by_name():
    assert read_study("september", "new  MEXICO").states == ("New Mexico",)
    assert model_of(read_study("september", "new york"), "New York").d == 8
    with pytest.raises(InputError, match=r"no US state 'Iwoa'\. The nearest is 'Iowa'"):
        read_study("september", "Iwoa")
