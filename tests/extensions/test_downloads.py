"""What make does when a download is missing, with a stand-in for Python that runs no notebook."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from helpers import ROOT
from sihc_ext import downloads
from sihc_paper.data import PAPER_FILES
from sihc_paper.sources import DataUnavailableError, sources

STAND_IN = f"""
case "$2 $3" in
*_paper.data*) exit $NO_PAPER ;;
*_ext.downloads*) exec "{sys.executable}" -c '
import runpy, sys
from sihc_paper import sources
found = lambda name: name != "geojson-counties-fips.json" or sources.collect(
    sources.sources()[name], sources.Path("data/raw"))
sources.fetch, sys.argv = found, sys.argv[2:]
runpy.run_module(sys.argv[0], run_name="__main__")' "$@" ;;
*) echo "$SIHC_DATA $*" ;;
esac
"""


@pytest.fixture
def make(tmp_path):
    """Runs make where the county outlines cannot be had."""
    for folder in ("notebooks/sihc_paper/report", "examples", "lib", "data/raw"):
        (tmp_path / folder).mkdir(parents=True)
    for path in (
        *ROOT.glob("notebooks/*"),
        *ROOT.glob("examples/*"),
        ROOT / "notebooks/sihc_paper/sources.toml",
        ROOT / "notebooks/sihc_paper/report/page.html",
    ):
        (tmp_path / path.relative_to(ROOT)).touch()
    (tmp_path / "python.sh").write_text(STAND_IN)
    shutil.copy(ROOT / "Makefile", tmp_path)
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("MAKE", "SIHC_DATA", "DATA"))}

    def run(*arguments, no_paper=0):
        environment = kept | {"SIHC_CONDA": "1", "NO_PAPER": str(no_paper)}
        command = ["make", "PYTHON=sh python.sh", *arguments]
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    return run


def test_all_skips_only_the_notebook_that_lacks_a_file(make):
    for _ in range(2):  # Before the paper's files are known to be there, and after.
        result = make("all")
        assert result.returncode == 0 and "Cannot get geojson" in result.stderr
        assert re.search("^real .*notebooks/12_july", result.stdout, re.M)
        assert "notebooks/11_county_maps" not in result.stdout
        assert re.search("check.verdict .*12_july", result.stdout)
        assert "SKIPPED for want of a download: 11_county_maps." in result.stdout


def test_the_audit_has_its_own_command_and_verdict(make):
    every, audit = (make(target).stdout for target in ("all", "audit"))
    judged = re.search("check.verdict (.*)", audit)[1].split()[1:]
    assert sorted(name[:2] for name in judged) == ["14", "15", "30", "51"]
    assert all(f"notebooks/{name}" in audit and name not in every for name in judged)


def test_test_skips_them_too(make):
    result = make("test")
    ignored = set(re.findall(r"--ignore=notebooks/(\w+)", result.stdout))
    assert ignored == {"11_county_maps", "40_county_network"} and "SKIPPED" in result.stdout


@pytest.mark.parametrize("target", ["all", "test"])
def test_real_data_skips_nothing(make, target):
    result = make(target, "DATA=real")
    assert result.returncode != 0 and "lack a download: 11_county_maps" in result.stderr
    assert result.stdout == ""


def test_the_fallback_reports_no_error(make):
    result = make("all", no_paper=1)
    assert (result.returncode, result.stderr) == (0, "") and "SIMULATED DATA" in result.stdout
    assert re.search("^simulated .*notebooks/04_table1", result.stdout, re.M)
    assert "notebooks/11_county" not in result.stdout


def test_a_missing_file_is_tried_once(monkeypatch):
    tried = []

    def fetch(name):
        tried.append(name)
        raise DataUnavailableError(name)

    monkeypatch.setattr(downloads, "fetch", fetch)
    wanted = ["14_audit", "30_adaptive_model"]
    assert downloads.lacking([*wanted, "50_workplace"]) == wanted and tried == [downloads.TIMES]


def test_every_file_and_notebook_is_accounted_for():
    needed = {name for files in downloads.NEEDS.values() for name in files}
    assert needed | {*PAPER_FILES} == {name for name, x in sources().items() if not x.only_for}
    listed = re.search(r"NEED_DOWNLOADS :=(.*?)\n\n", (ROOT / "Makefile").read_text(), re.S)[1]
    assert set(downloads.NEEDS) <= set(listed.split())
