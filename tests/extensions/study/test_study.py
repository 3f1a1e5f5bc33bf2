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
from sihc_ext.study import study_file
from sihc_paper.outputs import destination, show_figure
from sihc_paper.plots import epidemic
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
    """The second region's cases come back in its last weeks, which one fall cannot follow."""
    truth = Epidemic(start="2027-09-01")
    good = np.nan_to_num(truth.paths(84).expected_cases[0], nan=50).round()
    bad = good * np.interp(np.arange(84), [58, 62], [1, 0.05])
    dates = pd.date_range(truth.start, periods=84)
    pd.concat(
        pd.DataFrame({"date": dates, "region": name, "cases": new.cumsum().round()})
        for name, new in (("Alpha", good), (ODD, bad))
    ).to_csv(copy / "counts.csv", index=False)
    facts = "{ population = 9000000, intervention = 2027-09-08 }"
    (copy / FILE).write_text(
        f"""regions = ["Alpha", {json.dumps(ODD)}]
        benchmark = {{ region = "Alpha", date = 2027-11-01 }}
        cases = "counts.csv"
        end = 2027-11-09
        reopenings = [2027-11-15]
        region = {{ Alpha = {facts}, {json.dumps(ODD)} = {facts} }}"""
    )
    assert ran(make(copy, "study", f"STUDY={FILE}")) == {"03", "04", "05", "06", "07", "08"}
    (folder,) = copy.glob("build/studies/*")
    assert not list(copy.rglob("ran")) and not (copy / "figures").exists()
    assert len(list(folder.glob("figures/figure[5679].png"))) == 4

    dated = pd.read_csv(folder / "recommended_dates.csv")
    assert list(dated["state"]) == [ODD] and dated["date"].isna().all()
    for table in folder.glob("*.csv"):
        rows = pd.read_csv(table)
        assert "published" not in " ".join(rows), table
        assert list(rows["flag"].notna()) == list(rows["state"] == ODD), table
        assert dated["flag"][0] in table.with_suffix(".md").read_text(), table
    page = re.sub(r'src="[^"]*"', "", (folder / "report.html").read_text())
    page = page.partition("<h2>The code</h2>")[0]
    assert "<b>" not in page and "&lt;b&gt;$(touch ran)" in page.replace("&#36;", "$")
    assert "It missed in" in page and "no date" in page
    assert not re.search(r"California|New York|2020(?![.\d])|verdict", page)

    with edited(folder / "table2.md", "Alpha", "Beta"):
        result = make(copy, "study", f"STUDY={FILE}")
    assert "table2.md (changed since" in result.stderr and "Running" not in result.stdout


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
