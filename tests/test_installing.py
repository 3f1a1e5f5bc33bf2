"""The pins and the check of Python, as other machines would meet them."""

import platform
import sys

import pytest
import yaml
from packaging.requirements import Requirement

from helpers import ROOT
from sihc.pipeline import check_python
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
