"""Each forecast goes to the right round, week and place of a hub, or is left out with a reason."""

import json

import numpy as np
import pandas as pd
import pytest

import sihc
from sihc_ext.cli import main
from sihc_ext.region.batch.hub_tasks import read_task
from sihc_ext.region.batch.plan import plan_batch
from sihc_ext.region.batch.report import headline, summary_lines, write_batch

SATURDAYS = pd.date_range("2025-11-01", periods=12, freq="7D")
PEOPLE = pd.DataFrame({"name": ["Ash", "Birch"], "location": ["01", "02"], "population": 3e6})


def hub(folder, target="wk inc flu hosp", rounds=SATURDAYS, ends=SATURDAYS, **changes):
    ids = {
        changes.pop("round_id", "reference_date"): list(rounds.astype(str)),
        "target": [target],
        "horizon": [-1, 0, 1, 2],
        "target_end_date": list(ends.astype(str)),
        "location": ["01", "02"],
    } | changes
    task = {
        "task_ids": {name: {"required": None, "optional": x} for name, x in ids.items() if x},
        "output_type": {"quantile": {"output_type_id": {"required": [0.1, 0.5, 0.9]}}},
    }
    (folder / "tasks.json").write_text(json.dumps({"rounds": [{"model_tasks": [task]}]}))
    return folder / "tasks.json"


def submit(
    tasks, people=PEOPLE, last=(400, 40), weeks_before=13, hospitals_reporting=90, **options
):
    dates = pd.date_range(end="2025-11-22", periods=weeks_before + 1, freq="7D")
    rng, shared = (
        np.random.default_rng(1),
        {"week_end": dates, "hospitals_reporting": hospitals_reporting},
    )
    file = pd.concat(
        pd.DataFrame(shared | {"name": name, "admissions": [*rng.poisson(mean, weeks_before), end]})
        for name, mean, end in zip(PEOPLE["name"], (400, 40), last, strict=True)
    )
    options |= {"signal": "admissions", "counts": "daily", "disease": "flu", "progress": False}
    return sihc.fit_many(file, people, hub=tasks, team_model="a-b", **options)


def task(path, end="2025-11-22", team_model="a-b", disease="flu", horizon_one_days=None):
    return read_task(path, team_model, pd.Timestamp(end), "admissions", disease, horizon_one_days)


def test_codes_come_from_the_one_column_that_has_most_of_them(tmp_path):
    people = PEOPLE.assign(hhs_region=2, location=[1, 2])[
        ["name", "hhs_region", *PEOPLE.columns[1:]]
    ]
    rows = (
        submit(hub(tmp_path), people).submission[1].query("horizon == 0 and output_type_id == 0.5")
    )
    assert dict(zip(rows["location"], rows["value"], strict=True)) == pytest.approx(
        {"01": 400, "02": 40}, rel=0.2
    )


@pytest.mark.parametrize(
    ("people", "message"),
    [
        (PEOPLE.assign(health_region=[2, 1]), "'location'.*'health_region'"),
        (PEOPLE.assign(location="01"), "same code"),
        (PEOPLE.drop(columns="location"), "none of the hub's"),
    ],
)
def test_codes_in_doubt_are_refused(tmp_path, people, message):
    with pytest.raises(sihc.InputError, match=message):
        submit(hub(tmp_path), people)


def interval(batch, location):
    rows = batch.submission[1].query("horizon == 0 and location == @location")
    return rows["value"].iloc[0], rows["value"].iloc[-1]


def test_a_jump_is_submitted_with_a_caution(tmp_path):
    batch = submit(hub(tmp_path), last=(400, 900))
    assert any(x.startswith("Caution: Birch") and "backlog" in x for x in summary_lines(batch))
    write_batch(batch, tmp_path)
    assert set(pd.read_csv(tmp_path / "2025-11-29-a-b.csv")["location"]) == {1, 2}


def test_a_last_week_that_does_not_fit_gets_both_readings(tmp_path):
    batch = submit(hub(tmp_path), last=(25, 40), incomplete_days=0, weeks_before=60)
    assert "does not fit" in batch.regions["message"][0]
    assert any(x.startswith("Caution: Ash") and "widened" in x for x in summary_lines(batch))
    lower, upper = interval(batch, "01")
    assert lower < 40 and upper > 200


def test_a_spike_that_does_not_fit_gets_both_readings(tmp_path):
    batch = submit(hub(tmp_path), last=(400, 3000), incomplete_days=0, weeks_before=60)
    assert "does not fit" in batch.regions["message"][1]
    lower, upper = interval(batch, "02")
    assert lower < 1000 and upper > 3000


def test_a_doubt_about_the_counts_leaves_the_place_out(tmp_path):
    batch = submit(hub(tmp_path), hospitals_reporting=[90] * 13 + [30])
    assert batch.submission is None
    assert any(
        x.startswith("Left out") and "Birch" in x and "--end" in x for x in summary_lines(batch)
    )


def european(folder, **changes):
    wednesdays, sundays = (SATURDAYS + pd.Timedelta(days=n) for n in (4, 1))
    changes = {"location": ["BE", "FR"], "horizon": [0, 1, 2], "ends": sundays} | changes
    return hub(folder, "hospital admissions", wednesdays[2:6], round_id="origin_date", **changes)


def test_respicasts_horizon_one_ends_before_its_origin(tmp_path):
    found = task(european(tmp_path), "2025-11-16")
    assert found.file_name == "2025-11-26-a-b.csv"
    assert found.weeks == {1: "2025-11-23", 2: "2025-11-30"}
    row = found.rows("BE", [[1, 2, 3]] * 2).iloc[0]
    assert list(row[:5]) == ["2025-11-26", "hospital admissions", 1, "2025-11-23", "BE"]


def test_an_unknown_hubs_rule_is_derived_or_asked_for(tmp_path):
    unknown = european(tmp_path, location=["01"])
    with pytest.raises(sihc.InputError, match="--horizon-one-days"):
        task(unknown, "2025-11-23")
    assert task(unknown, "2025-11-23", horizon_one_days=4).weeks[1] == "2025-12-07"
    with pytest.raises(sihc.InputError, match="no week ends"):
        task(unknown, "2025-11-23", horizon_one_days=5)
    just_enough = european(
        tmp_path, location=["01"], ends=pd.date_range("2025-11-16", periods=6, freq="7D")
    )
    assert task(just_enough, "2025-11-23").weeks[1] == "2025-12-07"


def test_a_hub_whose_origin_is_the_last_day_of_data(tmp_path):
    path = hub(tmp_path, round_id="origin_date", horizon=[1, 2], target_end_date=None, age=["all"])
    found = task(path, horizon_one_days=7)
    assert (found.file_name, found.weeks[1]) == ("2025-11-22-a-b.csv", "2025-11-29")
    rows = found.rows("01", [[1, 2, 3]] * 2)
    assert set(rows["age"]) == {"all"} and "target_end_date" not in rows


def test_admissions_are_not_cases_whatever_their_units(tmp_path):
    path = european(tmp_path)
    config = json.loads(path.read_text())
    about = {"target_id": "hospital admissions", "target_units": "Number of new cases"}
    config["rounds"][0]["model_tasks"][0]["target_metadata"] = [about]
    path.write_text(json.dumps(config))
    assert task(path, "2025-11-16").weeks
    with pytest.raises(sihc.InputError, match="Check --signal"):
        read_task(path, "a-b", pd.Timestamp("2025-11-16"), "cases", None)


def test_names_follow_the_hubs_rules(tmp_path):
    assert not task(hub(tmp_path), team_model=f"a+b-{'c' * 16}").notes
    assert "only 16" in task(hub(tmp_path), team_model=f"{'a' * 17}-b").notes[0]


@pytest.mark.parametrize(
    ("changes", "given", "message"),
    [
        ({}, {"team_model": "a-b-c"}, "like team-model"),
        ({}, {"team_model": f"a-{'b' * 22}"}, "22 characters"),
        ({}, {"disease": "rsv"}, "Check --disease"),
        ({"target": "wk inc case"}, {}, "Check --signal"),
        ({"target": "peak inc flu hosp"}, {}, "No one target"),
        ({"age": ["0-64", "65+"]}, {}, "'age'"),
        ({"round_id": "scenario"}, {}, "no task that sihc can fill"),
    ],
)
def test_refusals(tmp_path, changes, given, message):
    with pytest.raises(sihc.InputError, match=message):
        task(hub(tmp_path, **changes), **given)


def test_sundays_that_may_start_their_weeks_need_dated_by(tmp_path):
    sundays = pd.date_range(end="2025-11-16", periods=14, freq="7D")
    counts = np.random.default_rng(1).poisson(400, len(sundays))
    file = pd.DataFrame({"time_value": sundays, "name": "Ash", "admissions": counts})
    options = {"signal": "admissions", "counts": "daily", "disease": "flu", "progress": False}
    options |= {"hub": hub(tmp_path), "team_model": "a-b"}
    with pytest.raises(sihc.InputError, match="--dated-by week-start"):
        sihc.fit_many(file, PEOPLE, **options)
    batch = sihc.fit_many(file, PEOPLE, dated_by="week-start", **options)
    assert set(batch.submission[1]["reference_date"]) == {"2025-11-29"}


def places_that_end(**weeks_early):
    rng, last = np.random.default_rng(1), pd.Timestamp("2025-11-22")
    file = pd.concat(
        pd.DataFrame(
            {
                "week_end": pd.date_range(end=last - pd.Timedelta(weeks=n), periods=14, freq="7D"),
                "name": name,
                "admissions": rng.poisson(300 if n < 2 else 3000, 14),
            }
        )
        for name, n in weeks_early.items()
    )
    codes = [f"0{k + 1}" for k in range(len(weeks_early))]
    return file, pd.DataFrame({"name": list(weeks_early), "location": codes, "population": 3e6})


def test_the_round_is_that_of_the_places_that_still_report(tmp_path):
    file, people = places_that_end(Ash=30, Birch=30, Cedar=30, Elm=2, Fir=1, Oak=0)
    tasks = hub(tmp_path, location=list(people["location"]))
    options = {"signal": "admissions", "counts": "daily", "disease": "flu", "progress": False}
    batch = sihc.fit_many(file, people, hub=tasks, team_model="a-b", **options)
    name, rows = batch.submission
    assert name == "2025-11-29-a-b.csv" and set(rows["location"]) == {"05", "06"}
    lines = "\n".join(summary_lines(batch))
    assert "Left out of the submission: Ash. Its counts end on 2025-04-26" in lines
    assert "Left out of the submission: Elm. Its counts end on 2025-11-08" in lines
    assert "Caution: Fir is in the submission. Its counts end on 2025-11-15" in lines
    assert headline(batch)[0].startswith("Of 2 ") and "Elm" not in headline(batch)[1]


def test_a_total_that_only_repeats_has_stopped_too(tmp_path):
    file, people = places_that_end(Ash=0, Birch=0)
    file.loc[(file["name"] == "Ash") & (file["week_end"] > "2025-11-01"), "admissions"] = 0
    file["admissions"] = file.groupby("name")["admissions"].cumsum()
    options = {"signal": "admissions", "counts": "cumulative", "disease": "flu"}
    plan = plan_batch(file, people, hub(tmp_path), "a-b", **options)
    assert plan.stopped == {"Ash": pd.Timestamp("2025-11-01")}


def test_a_strangers_file_named_as_the_submission_is_kept(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("sihc_ext.region.batch.many.run_batch", lambda *_: pytest.fail("It fits."))
    monkeypatch.chdir(hub(tmp_path).parent)
    for name, table in zip(("counts", "people"), places_that_end(Ash=0, Birch=0), strict=True):
        table.to_csv(f"{name}.csv", index=False)
    (own := tmp_path / "2025-11-29-a-b.csv").write_text("mine")
    line = "batch counts.csv --populations people.csv --signal admissions --counts daily --out ."
    assert main(f"{line} --disease flu --hub tasks.json --team-model a-b".split()) == 2
    assert own.name in capsys.readouterr().err and own.read_text() == "mine"
