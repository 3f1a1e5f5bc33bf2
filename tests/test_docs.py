"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import shutil

import pandas as pd
import pytest

import sihc
from helpers import ROOT
from sihc_ext.cli import main
from sihc_ext.evaluation.scorecard import scorecard
from sihc_ext.region.adaptive.two_waves import two_waves
from sihc_ext.upkeep import listings
from sihc_paper.report import catalogue

PAGES = [ROOT / "README.md", ROOT / "notebooks/README.md", *sorted(ROOT.glob("docs/*.md"))]
PAGES += [ROOT / folder / "README.md" for folder in listings.FOLDERS.values()]
EXAMPLES = [
    pytest.param(language, code, id=f"{page.stem}-{language}")
    for page in PAGES
    for language, code in re.findall(r"```(python|sh)\n(.*?)```", page.read_text(), re.S)
    if language == "python" or re.search("^sihc ", code, re.M)
]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The files that the examples name."""
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples")
    two_waves(1).series.to_frame().assign(city="Springfield").to_csv("cases.csv", index=False)
    names = ["North", "Middle", "South", "Coast", "Hills"]
    towns = [two_waves(k, days=43).series.to_frame().assign(region=x) for k, x in enumerate(names)]
    pd.concat(towns).to_csv("region_cases.csv")
    regions = pd.DataFrame({"region": names, "population": 5e6, "density": [1, 3, 2, 5, 4]})
    regions.to_csv("regions.csv")
    pd.DataFrame({"origin": names[:-1], "destination": names[1:], "flow": 5000}).to_csv("flows.csv")


@pytest.mark.filterwarnings("ignore::sihc.FitWarning")
@pytest.mark.parametrize(("language", "code"), EXAMPLES)
def test_examples_run(folder, capsys, language, code):
    if language == "python":
        exec(code, {})
    for command in re.findall("^sihc (.*)", code, re.M):
        assert main(shlex.split(command, comments=True)) == 0
    assert capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
        assert (page.parent / link).exists(), link


@pytest.mark.parametrize(
    ("paper", "numbers"),
    [
        ("tian2020_september", "1 2 3 4 5 6 7 8 9"),
        ("tian2020_july", "4 5 6 S3"),
        ("tian2020_may", "1 2 3 4"),
        ("tian2021_rejoinder", "1 2"),
        ("miao2020", "1 2 3 4 5 6"),
    ],
)
def test_every_figure_of_the_papers_is_named_for_its_number(paper, numbers):
    found = {path.stem for path in ROOT.glob(f"figures/{paper}_figure*")}
    assert found == {f"{paper}_figure{number}" for number in numbers.split()}


@pytest.mark.parametrize("kind", listings.FOLDERS)
def test_a_folder_of_results_lists_every_file_with_its_notebook(kind):
    folder = ROOT / listings.FOLDERS[kind]
    page = (folder / "README.md").read_text()
    assert page == listings.readme(kind)
    files = {path.name for path in folder.glob("*.*")} - {"README.md"}
    assert files == set(re.findall(r"\]\(([^/)]+)\)", page))
    for name, entry in catalogue.entries(kind).items():
        code = (ROOT / "notebooks" / f"{entry.notebook}.ipynb").read_text()
        number = re.fullmatch(r"tian2020_[a-z]+_(?:figure)?(\w+)", name)
        assert list(folder.glob(f"{name}.*")), name
        assert re.sub("(?<=backtest_by_).*", "", name) in code or (
            number and re.search(rf"figure_name\(\w+, \W*{number[1]}\b", code)
        ), name


def test_the_manual_holds_the_scorecard_of_the_committed_studies():
    tables = ROOT / "data/processed"
    assert (tables / "scorecard.md").read_text().strip() in (ROOT / "docs/trust.md").read_text()
    committed = pd.read_csv(tables / "scorecard.csv")
    assert list(scorecard(tables).ours) == pytest.approx(list(committed.ours), rel=1e-5)


def test_the_guide_names_every_notebook():
    guide = (ROOT / "notebooks/README.md").read_text()
    assert all(f"({path.name})" in guide for path in ROOT.glob("notebooks/*.ipynb"))


def test_the_reference_lists_the_whole_interface():
    listed = (ROOT / "docs/reference.md").read_text()
    assert all(f"`{name}" in listed for name in sihc.__all__)
