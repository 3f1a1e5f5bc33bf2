"""Each forecast goes to the right round, week and place of a hub, or is left out with a reason."""

import json

import numpy as np
import pandas as pd
import pytest

import sihc
from sihc_ext.region.batch.hub_tasks import read_task
from sihc_ext.region.batch.report import summary_lines, write_batch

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


def submit(tasks, people=PEOPLE, last=(400, 40)):
    dates, rng = pd.date_range(end="2025-11-22", periods=14, freq="7D"), np.random.default_rng(1)
    file = pd.concat(
        pd.DataFrame({"week_end": dates, "name": name, "admissions": [*rng.poisson(mean, 13), end]})
        for name, mean, end in zip(PEOPLE["name"], (400, 40), last, strict=True)
    )
    options = {"signal": "admissions", "counts": "daily", "disease": "flu", "progress": False}
    return sihc.fit_many(file, people, hub=tasks, team_model="a-b", **options)


def task(path, end="2025-11-22", team_model="a-b", disease="flu"):
    return read_task(path, team_model, pd.Timestamp(end), "admissions", disease)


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


def test_a_doubtful_region_is_left_out_and_named(tmp_path):
    batch = submit(hub(tmp_path), last=(400, 900))
    assert set(batch.submission[1]["location"]) == {"01"}
    assert any("Left out" in x and "Birch" in x and "backlog" in x for x in summary_lines(batch))
    write_batch(batch, tmp_path)
    assert (tmp_path / "2025-11-29-a-b.csv").exists()
    write_batch(submit(hub(tmp_path), last=(9000, 900)), tmp_path)
    assert not (tmp_path / "2025-11-29-a-b.csv").exists()


def test_a_hub_with_wednesday_origins_and_sunday_weeks(tmp_path):
    wednesdays, sundays = (SATURDAYS + pd.Timedelta(days=n) for n in (4, 1))
    path = hub(
        tmp_path, "hospital admissions", wednesdays, sundays, round_id="origin_date", horizon=[1, 2]
    )
    found = task(path, "2025-11-23")
    assert found.file_name == "2025-11-26-a-b.csv"
    row = found.rows("01", [[1, 2, 3]] * 2).iloc[0]
    assert list(row[:5]) == ["2025-11-26", "hospital admissions", 1, "2025-11-30", "01"]
    assert row.index[0] == "origin_date"


def test_a_hub_whose_origin_is_the_last_day_of_data(tmp_path):
    path = hub(tmp_path, round_id="origin_date", horizon=[1, 2], target_end_date=None, age=["all"])
    found = task(path)
    assert (found.file_name, found.weeks[1]) == ("2025-11-22-a-b.csv", "2025-11-29")
    rows = found.rows("01", [[1, 2, 3]] * 2)
    assert set(rows["age"]) == {"all"} and "target_end_date" not in rows


@pytest.mark.parametrize(
    ("changes", "given", "message"),
    [
        ({}, {"team_model": "a-b+c"}, "like team-model"),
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
