"""Compiled code is kept from one process to the next."""

import os
import subprocess
import sys

import pytest

from helpers import ROOT

PROGRAM = """
import sys
from sihc.special import softplus_and_slope
from sihc.compiling import explain_compiling
explain_compiling()
found = {kind: softplus_and_slope(kind(2))[0] for kind in (int, float)[:: int(sys.argv[1])]}
print(f"{found[int]:.4f} {found[float]:.4f}", sum(softplus_and_slope.stats.cache_misses.values()))
"""


def run_together(cache, *orders):
    """How many compilations each process made."""
    settings = {"env": os.environ | {"SIHC_CACHE": str(cache)}, "text": True}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    started = [
        subprocess.Popen([sys.executable, "-c", PROGRAM, x], **settings, **pipes) for x in orders
    ]
    compiled = []
    for out, err in (process.communicate(timeout=200) for process in started):
        assert out.startswith("2.1269 2.1269 "), err
        compiled.append(int(out.split()[-1]))
        assert ("Compiling" in err) == (compiled[-1] > 0)
    return compiled


def test_workers_share_a_cache(tmp_path):
    assert sum(run_together(tmp_path, "1", "1")) >= 2
    run_together(tmp_path, "1")  # One worker's entry in the index may have replaced the other's.
    assert run_together(tmp_path, "-1") == [0]


@pytest.mark.skipif(os.name != "posix", reason="relies on POSIX's errors for a path under a file")
def test_a_cache_that_cannot_be_written_only_costs_time(tmp_path):
    (tmp_path / "file").touch()
    assert run_together(tmp_path / "file", "1") == [2]


@pytest.mark.skipif(os.name != "posix", reason="makes a symbolic link")
def test_a_link_in_the_install_path_keeps_the_cache(tmp_path, monkeypatch):
    (tmp_path / "lib64").symlink_to(ROOT / "lib")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "lib64"))
    assert [run_together(tmp_path, "1") for _ in range(2)] == [[2], [0]]


def run_python(code, cache, **environment):
    settings = os.environ | {"SIHC_CACHE": str(cache)} | environment
    ended = subprocess.run(
        [sys.executable, "-c", code], env=settings, text=True, capture_output=True
    )
    assert ended.returncode == 0, ended.stderr
    return ended


def test_both_models_fit_without_any_compilation(tmp_path):
    code = """import sihc
from sihc.model import PaperModel
from sihc_paper.simulation import Epidemic
from sihc.fitting import estimate
from sihc_ext.region.preparing import adaptive_model
from sihc.chains import Run
truth = Epidemic()
series = sihc.CaseSeries.of(truth.series(15))
for model in (PaperModel(series, truth.population, truth.d), adaptive_model(series, truth.population)):
    print(estimate(model, Run(20, 10, 2), warn=False).paths("2020-04-01").on("2020-04-01", "rt").mean())"""
    ended = run_python(code, tmp_path, NUMBA_DISABLE_JIT="1")
    assert [0.5 < float(rt) < 3 for rt in ended.stdout.split()] == [True, True]
