"""`sihc batch`, seasons, the shared trend and hub submissions, on invented files."""

import json
from dataclasses import replace

import joblib
import numpy as np
import pandas as pd
import pytest
from distributed import LocalCluster

import sihc
from helpers import assert_gradient
from sihc_ext.cli import main
from sihc_ext.reading.many import find_places
from sihc_ext.reading.options import Options
from sihc_ext.region.adaptive.expected_growth import SHARP, with_usual_growth
from sihc_ext.region.batch.report import headline, summary_lines, warning_lines, write_batch
from sihc_ext.region.batch.shared_trend import shared_trend
from sihc_ext.region.preparing import adaptive_model
from surveillance import known_for

pytestmark = pytest.mark.filterwarnings("ignore::sihc.FitWarning")
PEOPLE = pd.DataFrame(
    {
        "FIPS": ["01", "02", "03", "05"],
        "Name": ["<b>Ash</b>", "Birch", "Cedar", "Elm"],
        "Population": ["2,000,000", "300,000", "900,000", "5"],
    }
)
WEEKS = pd.date_range(end="2025-11-29", periods=120, freq="7D")


def winters(dates):
    return np.exp(
        1.5 * np.cos(2 * np.pi * (dates - pd.Timestamp("2025-01-20")).days.to_numpy() / 364)
    )


def cases():
    rng, dates = np.random.default_rng(1), pd.date_range("2020-09-01", periods=50)
    means = {1: 100, 2: 150, 3: 0, 4: 30}
    return pd.concat(
        pd.DataFrame({"date": dates, "fips": k, "new_cases": rng.poisson(x, 50)})
        for k, x in means.items()
    )


def hub_file(later=1.0):
    """Admissions for 20 weeks in weekly versions, and visits for over two years."""
    rng, tables = np.random.default_rng(1), []
    for code, size in {"01": 200, "02": 3, "03": 90}.items():
        final = rng.poisson(size * winters(WEEKS))
        for k in range(112, 120):
            about = {"location": code, "as_of": WEEKS[k] + pd.Timedelta(days=4)}
            scale = later if k == 119 else 1
            counts = np.round(scale * final[100 : k + 1] * np.append(np.ones(k - 100), 0.8))
            shares = scale * 0.02 * winters(WEEKS[: k + 1])
            for target, values in (
                ("wk inc rsv hosp", counts),
                ("wk inc rsv prop ed visits", shares),
            ):
                rows = {
                    "date": WEEKS[: k + 1][-len(values) :],
                    "observation": values,
                    "target": target,
                }
                tables.append(pd.DataFrame(rows | about))
    return pd.concat(tables, ignore_index=True)


def tasks(folder):
    def optional(values):
        return {"required": None, "optional": list(values)}

    days = pd.date_range("2025-11-01", periods=12, freq="7D").astype(str)
    ids = {
        "reference_date": optional(days[:6]),
        "target": optional(["wk inc rsv prop ed visits", "wk inc rsv hosp"]),
        "horizon": optional(range(-1, 4)),
        "target_end_date": optional(days),
        "location": optional(["US", "01", "02"]),
    }
    task = {
        "task_ids": ids,
        "output_type": {"quantile": {"output_type_id": {"required": [0.1, 0.5, 0.9]}}},
    }
    (folder / "tasks.json").write_text(json.dumps({"rounds": [{"model_tasks": [task]}]}))
    return folder / "tasks.json"


@pytest.fixture(scope="module")
def local():
    return sihc.fit_many(cases(), PEOPLE, progress=False)


def test_each_region_has_a_status_and_the_left_over_are_named(local):
    table = local.regions.set_index("region")
    assert table["status"].to_dict() == {"01": "ok", "02": "ok", "03": "failed", "4": "unmatched"}
    assert "all zero" in table["message"]["03"] and local.absent == ["Elm"]
    assert table["paper_scale_per_100k"]["02"] == pytest.approx(5.1 * 150 / 3, rel=0.1)
    assert list(local.table("chances")["region"].unique()) == ["01", "02"]


def test_the_report_ranks_regions_and_keeps_names_as_text(local, tmp_path):
    write_batch(local, tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert page.index("Birch") < page.index("&lt;b&gt;Ash") and "<b>" not in page
    assert page.count("<svg") == 2 and "http" not in page
    assert (
        (tmp_path / "trajectories.csv")
        .read_text()
        .startswith("region,date,quantity,median,lower,upper\n01,")
    )


def test_the_warning_names_those_in_trouble_and_not_those_left_over(local):
    assert summary_lines(local)[0] == "3 regions: 2 ok, 1 failed."
    assert warning_lines(local) == ["No fit could be made: Cedar."]


@pytest.mark.parametrize("disease", ["covid", "flu"])  # The second has no level.
def test_the_headline_names_the_highest_rate_and_not_the_largest_count(disease):
    people = PEOPLE.assign(Population=[200_000, 9_000_000, 5, 5])
    batch = sihc.fit_many(cases(), people, disease=disease, progress=False)
    assert "<b>Ash</b> is highest" in headline(batch)[1]


@pytest.mark.parametrize("days_since", [0, 2, 5])
def test_a_total_that_fell_and_stood_still_is_not_ok(days_since):
    daily = [*np.random.default_rng(1).poisson(2000, 60), -40_000, *[0] * days_since]
    dates = pd.date_range("2021-03-01", periods=len(daily))
    file = pd.DataFrame({"date": dates, "name": "Ash", "total_cases": np.cumsum(daily)})
    assert "Downward corrections on 2021-04-30." in sihc.read_cases(file).notes
    people = pd.DataFrame({"name": ["Ash"], "population": [2e7]})
    (row,) = sihc.fit_many(file, people, progress=False).regions.itertuples()
    assert row.status == "caution" and "fell by 40,000 on 2021-04-30" in row.message


def test_the_headline_counts_those_that_are_likely_to_be_under_the_threshold():
    people = PEOPLE.assign(Population=50_000_000)
    assert "2 in two weeks" in headline(sihc.fit_many(cases(), people, progress=False))[-1]


def test_a_batch_without_a_fit_replaces_nothing(local, tmp_path):
    write_batch(local, tmp_path)
    before, failed = sorted(tmp_path.iterdir()), local.regions.assign(status="failed")
    with pytest.raises(sihc.InputError, match="No region could be fitted"):
        write_batch(replace(local, regions=failed, results={}), tmp_path)
    assert sorted(tmp_path.iterdir()) == before


def test_a_cluster_gives_the_same_numbers(local):
    with LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        remote = sihc.fit_many(cases(), PEOPLE, scheduler=cluster.scheduler_address, progress=False)
    assert remote.regions.equals(local.regions) and remote.results == local.results


def test_the_command_resumes(tmp_path, capsys):
    cases().to_csv(tmp_path / "cases.csv", index=False)
    PEOPLE.to_csv(tmp_path / "people.csv", index=False, sep=";")
    flags = [
        "batch",
        str(tmp_path / "cases.csv"),
        "--populations",
        str(tmp_path / "people.csv"),
        "--out",
        str(tmp_path),
    ]
    assert main(flags) == 0
    out, before = capsys.readouterr().out, (tmp_path / "regions.csv").read_text()
    assert "'4'" in out and "'Elm'" in out
    kept, lost = sorted((tmp_path / ".finished").iterdir())
    lost.unlink()
    written = kept.stat().st_mtime_ns
    assert main(flags) == 0
    assert kept.stat().st_mtime_ns == written and (tmp_path / "regions.csv").read_text() == before


def test_a_column_for_each_region():
    wide = (
        cases()
        .pivot(index="date", columns="fips", values="new_cases")[[2]]
        .set_axis(["birch"], axis=1)
    )
    batch = sihc.fit_many(wide, PEOPLE, counts="daily", progress=False)
    assert list(batch.regions[["region", "status"]].iloc[0]) == ["Birch", "ok"]


def test_a_submission_is_the_hubs_and_ignores_later_versions(tmp_path):
    def submit(frame, as_of):
        options = {"hub": tasks(tmp_path), "team_model": "a-b", "disease": "rsv", "progress": False}
        return sihc.fit_many(frame, PEOPLE, signal="admissions", as_of=as_of, **options)

    batch = submit(hub_file(), "2025-11-26")
    name, rows = batch.submission
    assert name == "2025-11-29-a-b.csv" and len(rows) == 2 * 4 * 3
    assert set(rows["location"]) == {"01", "02"} and set(rows["target"]) == {"wk inc rsv hosp"}
    assert rows.groupby("horizon")["target_end_date"].first()[[0, 3]].tolist() == [
        "2025-11-29",
        "2025-12-20",
    ]
    assert rows["value"].dtype == int and "infectious_per_100k" not in batch.regions
    medians = rows.query("location == '01' and output_type_id == 0.5")["value"]
    due = 200 * winters(pd.date_range("2025-11-29", periods=4, freq="7D"))
    np.testing.assert_allclose(medians, due, rtol=0.2)
    assert submit(hub_file(later=3), "2025-11-26").submission[1].equals(rows)


def test_the_scored_rounds_read_what_a_user_would():
    table = hub_file().rename(columns={"observation": "value"})
    table["visits"] = table["target"].str.contains("visits")
    scored = known_for(table, pd.Timestamp("2025-11-29"))["01"]
    read = sihc.read_cases(hub_file(later=3), "01", as_of="2025-11-26")
    np.testing.assert_array_equal(scored.cumulative, read.cumulative)
    np.testing.assert_array_equal(scored.versions, read.versions)
    np.testing.assert_allclose(scored.visits, read.visits, rtol=0.05)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"team_model": "../x"}, "like team-model"),
        ({"disease": "flu"}, "No one target"),
        ({"end": "2025-10-18"}, "no round on 2025-10-25"),
        ({"team_model": None}, "go together"),
        ({"region": "01"}, "leave out --region"),
        ({"serosurvey": ("2025-10-01", 5, 4, 6)}, "one region"),
    ],
)
def test_refusals(tmp_path, options, message):
    with pytest.raises(sihc.InputError, match=message):
        sihc.fit_many(hub_file(), PEOPLE, **{"hub": tasks(tmp_path), "team_model": "a-b"} | options)


def test_tables_that_share_nothing_are_refused():
    with pytest.raises(sihc.InputError, match="share no name or code"):
        sihc.fit_many(cases(), pd.DataFrame({"name": ["x", "y"], "population": [5, 6]}))


def weekly(means, seed=1):
    counts = np.random.default_rng(seed).poisson(means)
    return sihc.CaseSeries(WEEKS[-len(counts) :], np.cumsum(counts), measure="admissions")


def test_growth_fades_toward_the_seasons(tmp_path):
    years = weekly(
        300 * winters(WEEKS - pd.Timedelta(days=-49))
    )  # At its peak, with the fall to come.
    fits = [
        sihc.fit(x, 10**7, progress=False, draws=300, disease="flu")
        for x in (years, years.between("2025-06-07"))
    ]
    seasonal, plain = (np.median(fit.paths("2026-01-31").on("2026-01-31", "rt")) for fit in fits)
    assert seasonal < 0.97 and plain > seasonal + 0.03
    fits[0].save(tmp_path / "fit.nc")
    assert (
        sihc.load(tmp_path / "fit.nc").forecast("2026-01-31").equals(fits[0].forecast("2026-01-31"))
    )
    target = fits[0].model.target()
    assert_gradient(
        target, target.start + np.random.default_rng(0).normal(0, 0.1, len(target.start))
    )


def test_a_small_region_borrows_the_shared_rise():
    rise = np.exp(0.25 * np.arange(-11, 1))
    regions = {str(k): weekly(size * rise, k) for k, size in enumerate((2000, 1000, 3))}
    shared = shared_trend(regions, dict.fromkeys(regions, 10**7), SHARP)
    model = with_usual_growth(adaptive_model(regions["2"], 10**7), regions["2"], SHARP, shared)
    growth = model.usual_g[len(model.confirmed) - 7] / 3.3 * 7
    assert growth == pytest.approx(0.7 * 0.25, rel=0.3)


def test_a_total_that_has_not_converged_is_not_borrowed(monkeypatch):
    regions = {str(k): weekly(np.full(12, 500), k) for k in range(3)}
    assert shared_trend(regions, dict.fromkeys(regions, 10**7), SHARP)
    monkeypatch.setattr("sihc.diagnostics.MAX_R_HAT", 0.9)
    assert shared_trend(regions, dict.fromkeys(regions, 10**7), SHARP) is None
    table = pd.concat(x.to_frame().assign(region=name) for name, x in regions.items())
    people = pd.DataFrame({"region": list(regions), "population": 10**7})
    monkeypatch.setattr("sihc_ext.region.batch.many.shared_trend", lambda *_: None)
    batch = sihc.fit_many(table, people, disease="flu", counts="cumulative", progress=False)
    assert any("shared trend was dropped" in note for note in batch.notes)


def test_the_largest_region_settles_daily_or_cumulative():
    dates = pd.date_range("2020-09-01", periods=60)
    totals = {
        1: np.cumsum(np.random.default_rng(1).poisson(90, 60)),
        2: np.repeat([1, 2, 1, 2], 15),
    }
    frame = pd.concat(
        pd.DataFrame({"date": dates, "fips": k, "cases": x}) for k, x in totals.items()
    )
    with pytest.raises(sihc.InputError, match="daily or cumulative"):
        sihc.read_cases(frame, "2")
    assert find_places(frame, PEOPLE, Options())[0][1].read().cumulative[-1] == 2


def test_a_start_too_far_back_is_told_once(monkeypatch):
    monkeypatch.setattr(
        "sihc_ext.region.batch.many.run_batch",
        lambda _, jobs, *__: dict.fromkeys(jobs, "Not fitted."),
    )
    dates = pd.date_range("2020-01-01", periods=400)
    table = pd.concat(
        pd.DataFrame({"date": dates, "fips": k, "new_cases": 50 + dates.day}) for k in (1, 2)
    )
    with joblib.parallel_config(backend="sequential"):
        lines = summary_lines(sihc.fit_many(table, PEOPLE, start="2020-01-01"))
    assert sum("Only the last 52 weeks" in line for line in lines) == 1
