"""The pins and the check of Python, as other machines would meet them."""

import os
import platform
import subprocess
import sys

import check_python
import pytest
import yaml
from packaging.requirements import Requirement

from helpers import ROOT
from sihc_ext.cli import main


@pytest.mark.parametrize("system", ["darwin", "linux", "win32"])
@pytest.mark.parametrize("machine", ["x86_64", "arm64"])
def test_only_intel_macs_get_the_older_numba(system, machine):
    pins = map(Requirement, (ROOT / "requirements.txt").read_text().splitlines()[1:])
    here = {"sys_platform": system, "platform_machine": machine}
    (numba,) = (x for x in pins if x.name == "numba" and x.marker.evaluate(here))
    assert ("0.62.1" in numba.specifier) == ((system, machine) == ("darwin", "x86_64"))


@pytest.mark.parametrize(("machine", "newest"), [("arm64", 14), ("x86_64", 13)])
def test_a_python_without_wheels_is_refused(monkeypatch, machine, newest):
    def check(minor):
        with monkeypatch.context() as patch:
            patch.setattr(sys, "platform", "darwin")
            patch.setattr(sys, "version_info", (3, minor, 0))
            patch.setattr(platform, "machine", lambda: machine)
            check_python.main()

    check(11)
    check(newest)
    for minor in (10, newest + 1):
        with pytest.raises(SystemExit, match=f"3.11 to 3.{newest} .* is 3.{minor}.*SYSTEM_PYTHON"):
            check(minor)


def test_the_version_is_the_one_to_cite(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    cited = yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"]
    assert capsys.readouterr().out == f"sihc {cited}\n"


def test_the_pages_and_binder_agree_on_the_pythons():
    supported = f"3.{check_python.OLDEST} to 3.{check_python.NEWEST}"
    assert all(supported in (ROOT / x).read_text() for x in ("README.md", "docs/reference.md"))
    python = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"][0]
    assert python == f"python=3.{check_python.NEWEST_ON_INTEL_MACS}"


@pytest.mark.parametrize("installed", [True, False])
def test_on_binder_make_builds_no_second_environment(tmp_path, installed):
    package = "sihc-0.4.0.dist-info" if installed else "another"
    (tmp_path / "lib/python3.13/site-packages" / package).mkdir(parents=True)
    settings = {"PATH": os.environ["PATH"], "NB_PYTHON_PREFIX": str(tmp_path)}
    plan = subprocess.check_output(["make", "-n", "-B", "lint"], cwd=ROOT, env=settings, text=True)
    assert ("venv" in plan) != installed
