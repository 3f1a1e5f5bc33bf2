"""`make study`, on a copy of the repository."""

import json
import re
import shutil

import numpy as np
import pandas as pd
import pytest

import sihc
from checkouts import copy_of_the_repository, edited, make
from helpers import ROOT
from sihc_ext.study import make as make_study
from sihc_ext.study import report, study_file
from sihc_ext.study.priors import beside_priors
from sihc_ext.study.record import Study
from sihc_paper import readable, tables
from sihc_paper.outputs import destination, show_figure
from sihc_paper.plots import epidemic
from sihc_paper.settings import SEPTEMBER
from sihc_paper.simulation import Epidemic

ODD = "<b>$(touch ran)</b> `touch ran`; 100% |a| $x^"
FILE = "a $(shell touch ran) 'b'.toml"


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    return copy_of_the_repository(tmp_path_factory)


def ran(result):
    assert result.returncode == 0, result.stderr
    return set(re.findall(r"^Running (\d\d)_", result.stdout, re.M))


def test_a_study_of_other_counts(copy):
    """The second region's cases collapse after its last earlier end, and the third's fit fails."""
    truth = Epidemic(start="2027-09-01")
    good = np.nan_to_num(truth.paths(60).expected_cases[0], nan=50).round()
    bad = good * np.interp(np.arange(60), [33, 37], [1, 0.05])
    dates = pd.date_range(truth.start, periods=60)
    table = pd.concat(
        pd.DataFrame({"date": dates, "region": name, "cases": new.cumsum().round()})
        for name, new in (("Alpha", good), (ODD, bad), ("Gamma", good + 1))
    )
    table = table.drop([11, 12])  # Two days are missing, and Alpha also lacks the study's end.
    table[(table["region"] != "Alpha") | (table.index != 45)].to_csv(
        copy / "counts.csv", index=False
    )
    (copy / "mine.py").write_text(
        "from sihc_ext.stated import read_model\n"
        "class Mine(read_model('drifting.py')):\n"
        "    priors = read_model('drifting.py').priors | {'D_C': 5.0}\n"
        "    def start(self, p): return {'I': p.I_1 if p.N > 8e6 else -p.I_1}\n"
    )
    facts = "{ population = 9000000, intervention = 2027-09-08 }"
    (copy / FILE).write_text(
        f"""regions = ["Alpha", {json.dumps(ODD)}, "Gamma"]
        benchmark = {{ level = 40 }}
        cases = "counts.csv"
        model = "mine.py"
        end = 2027-10-16
        reopenings = [2027-10-25]
        reopening = {{ days = 21, rt = 1.4 }}
        region = {{ Alpha = {facts}, {json.dumps(ODD)} = {facts}, Gamma.population = 7000000 }}"""
    )
    result = make(copy, "study", f"STUDY={FILE}")
    assert ran(result) == {"03", "04", "05", "06", "07", "08", "16"}
    assert "Gamma could not be fitted" in result.stdout and "(2 of 2)" in result.stdout
    (folder,) = copy.glob("build/studies/*")
    assert not list(copy.rglob("ran")) and not (copy / "figures").exists()
    assert len(list(folder.glob("figures/figure[5679].p??"))) == 8

    dated = pd.read_csv(folder / "recommended_dates.csv", index_col="state")
    assert dated.loc["Gamma", "flag"] == "fit failed" and "missed" in dated.loc[ODD, "flag"]
    assert dated.loc["Alpha", "crossing_lower"] <= dated.loc["Alpha", "crossing_median"]
    assert list(dated["probability_by_horizon"].notna()) == [True, True, False]
    tested = pd.read_csv(folder / "backtest.csv").groupby("model")
    assert tested["covered"].count().to_dict() == {"mine": 6, "paper": 0}  # It needs every day.
    for table in folder.glob("*.csv"):
        rows = pd.read_csv(table)
        assert "published" not in " ".join(rows) and table.with_suffix(".tex").exists(), table
        assert rows.loc[rows["state"] == ODD, "flag"].eq(dated.loc[ODD, "flag"]).all(), table
        is_marked = dated.loc[ODD, "flag"] in table.with_suffix(".md").read_text()
        assert is_marked == ("model" not in rows), table  # Another model has misses of its own.
    page = re.sub(r'src="[^"]*"', "", (folder / "report.html").read_text())
    page, _, code = page.partition("<h2>The code</h2>")
    assert "<b>" not in page and "&lt;b&gt;$(touch ran)" in page.replace("&#36;", "$")
    assert "[I → C] = I / D_C" in page and "R(t) is raised to 1.4" in page and "class Mine" in code
    assert "Alpha: The last count fitted is that of 2027-10-15" in page
    assert not re.search(r"California|New York|2020-|verdict", page) and str(copy) not in page

    with edited(folder / "table2.md", "Alpha", "Beta"):
        result = make(copy, "study", f"STUDY={FILE}")
    assert "table2.md (changed since" in result.stderr and "Running" not in result.stdout


def test_the_papers_model_can_be_the_studys_own(fit):
    table = beside_priors(fit).set_index("parameter")
    assert list(table.index) == ["alpha0", "eta", "m", "D_C", "I_1"]
    assert table.loc["I_1", "median"] == np.median(fit.draws["I"][:, 0])
    assert table.loc["eta", "sd_ratio"] < 0.5 and table.loc["I_1", "prior"] == "flat"
    text = report.the_model(sihc.read_study(ROOT / "examples/islands.toml"))
    assert "C(t + 1) ~ Poisson(mean = [C after the flows of day t])" in text


def test_a_day_without_a_report_is_drawn_with_the_next(fit):
    totals = np.cumsum([500, 100, 100, 100, 0, 200, 100, 100])
    series = sihc.CaseSeries(pd.date_range("2020-03-13", periods=8), totals)
    seen = tables.observed({"A": series}, {"A": fit})[1:]
    assert list(seen["days"]) == [1, 1, 1, 2, 1, 1] and (seen["new_cases"] == 100).all()


def test_the_first_day_at_a_level_pairs_each_draw_with_its_own_level():
    days = pd.date_range("2031-01-01", periods=10)
    future = pd.DataFrame(np.tile(10.0 - np.arange(10), (100, 1)), columns=days)
    found = tables.crossing(future, np.repeat([9, 6, 0.5], [10, 80, 10]))
    assert (found["crossing_lower"], found["crossing_median"]) == (days[1], days[4])
    assert found["crossing_upper"] is pd.NaT and found["probability_by_horizon"] == 0.9


def test_models_disagree_by_their_dates_or_by_their_chances(tmp_path):
    rows = [
        ("own", "Near", "2020-06-01", 0.9),
        ("paper", "Near", "2020-06-08", 0.8),
        ("own", "Far", "2020-06-01", 0.9),
        ("paper", "Far", "2020-06-09", 0.9),
        ("own", "Late", "", 0.46),
        ("paper", "Late", "", 0.0),
        ("own", "Unfitted", "2020-06-01", 0.9),
        ("paper", "Unfitted", "", np.nan),
    ]
    table = pd.DataFrame(
        rows, columns=["model", "state", "crossing_median", "probability_by_horizon"]
    )
    table.assign(crossing_lower="", crossing_upper="").to_csv(tmp_path / "comparison.csv")
    own = {"orders": dict.fromkeys(table["state"]), "folder": tmp_path}
    text = report.disagreements(Study(**vars(SEPTEMBER) | own, models={"own": None, "paper": None}))
    assert re.findall(r"^- (\w+):", text, re.M) == ["Far", "Late"]
    assert "For Near, the paper's model gives much the same" in text
    assert "For Unfitted, the paper's model gives no date" in text


def test_weeks_with_a_gap_in_their_counts_are_not_scored():
    dates = pd.date_range("2031-01-04", periods=5, freq="7D")
    series = sihc.CaseSeries(dates.delete(3), [10, 20, 30, 40], unsure=dates[4:])
    assert tables.next_weeks({}, {"A": series}, "2031-01-18").empty


def test_a_region_is_scored_from_its_own_last_count():
    paths = Epidemic(start="2031-01-01").paths(30, runs=9)
    series = sihc.CaseSeries(paths.dates[::7], [10, 20, 40, 70, 110])
    (row,) = tables.next_weeks({"A": paths}, {"A": series}, "2031-01-18").itertuples()
    assert (row.days, row.reported) == (14, 70)
    assert row.median == np.median(paths.confirmed[:, 28] - paths.confirmed[:, 14])


def test_a_skewed_interval_keeps_its_small_numbers():
    table = pd.DataFrame({"median": [84.0], "lower": [3.3], "upper": [13_440.0]})
    assert readable.intervals(table).item() == "84 (3.3, 13,000)"


@pytest.fixture
def studies(tmp_path, monkeypatch):
    """Runs `make study` with stand-ins for the notebooks, and gives the names of those that ran."""
    for module in (make_study, study_file):
        monkeypatch.setattr(module, "ROOT", tmp_path)
    monkeypatch.setattr(make_study, "export", lambda *_, **__: None)
    shutil.copytree(ROOT / "examples", tmp_path / "a")
    shutil.copytree(ROOT / "examples", tmp_path / "b")

    def run(file):
        names = []

        def notebook(name, target, study, **_):
            names.append(name)
            (target.parents[1] / "recommended_dates.md").write_text(study)

        monkeypatch.setattr(make_study, "_papermill", notebook)
        make_study.main(str(tmp_path / file), seed="1", jobs=1)
        return names

    return run


def test_a_study_always_reruns_and_has_a_folder_of_its_own(studies, tmp_path):
    first = studies("a/islands.toml")
    assert (
        studies("b/islands.toml") == studies("a/islands.toml") == first
        and "06_figure6_table2" in first
    )
    plain, other = sorted(tmp_path.glob("build/studies/*"))
    assert plain.name == "islands"
    for folder, file in ((plain, "a/islands.toml"), (other, "b/islands.toml")):
        assert (folder / "recommended_dates.md").read_text() == str(tmp_path / file)


@pytest.mark.parametrize("name", ["report.html", "table2.csv", "figures/figure6.png"])
def test_a_strangers_file_in_a_studys_folder_is_kept(studies, tmp_path, name):
    (own := tmp_path / "build/studies/islands" / name).parent.mkdir(parents=True)
    own.write_text("mine")
    with pytest.raises(sihc.InputError, match="not one that sihc wrote"):
        studies("a/islands.toml")
    assert own.read_text() == "mine"


def test_invented_is_true_or_false(studies, tmp_path):
    with (
        edited(tmp_path / "a/islands.toml", "invented = true", 'invented = "false"'),
        pytest.raises(sihc.InputError, match="true or false, without quotes"),
    ):
        studies("a/islands.toml")


def test_a_bad_study_runs_no_notebook(copy):
    (copy / "bad.toml").write_text('regoins = ["Iowa"]')
    result = make(copy, "study", "STUDY=bad.toml")
    assert result.returncode != 0 and "The nearest is 'regions'" in result.stderr
    assert "Traceback" not in result.stderr and not (copy / "build/studies/bad").exists()
    assert "Try: make study" in make(copy, "study").stderr


def test_many_regions_get_pages_with_a_colour_for_each(tmp_path):
    states = [f"Region {k}" for k in range(14)]
    daily = pd.DataFrame({"state": states, "date": pd.Timestamp(0), "new_cases": 1})
    pages = epidemic.daily_cases(daily)
    assert [len({ax.patches[0].get_facecolor() for ax in x.axes}) for x in pages] == [12, 2]
    out = destination(True, flags={"Region 13": "does not fit"})._replace(figures=tmp_path)
    show_figure(out, pages, "cases")
    assert pages[1].axes[1].get_title("left") == "Region 13\n(does not fit)"
    assert {x.name for x in tmp_path.glob("*.png")} == {"cases.png", "cases_page2.png"}
