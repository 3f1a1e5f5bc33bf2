"""Compiled code is shared between processes, and never trusted when damaged."""

import os
import subprocess
import sys

import pytest

from helpers import ROOT

# Two signatures of one kernel, which numba's own index could mix up.
PROGRAM = """
import sys
from sihc.models.special import softplus_and_slope
from sihc.support.progress import explain_compiling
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


def test_cold_workers_compile_once_and_damage_is_rebuilt(tmp_path):
    assert sum(run_together(tmp_path, "1", "-1", "1")) == 2
    empty, altered = (x for x in tmp_path.glob("compiled/*/softplus*") if x.suffix != ".lock")
    empty.write_bytes(b"")
    content = bytearray(altered.read_bytes())
    content[len(content) // 2] ^= 1
    altered.write_bytes(content)
    assert run_together(tmp_path, "1") == [2]
    assert run_together(tmp_path, "1") == [0]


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


@pytest.mark.parametrize(
    "change",
    [
        "import numba; numba.njit(lambda: 0)(); del numba.core.caching.NullCache",
        "import numba.core.compiler; del numba.core.compiler.CompileResult._reduce",
    ],
    ids=["a name", "a method"],
)
def test_without_numbas_private_names_it_compiles_plainly_and_says_so(tmp_path, change):
    use = "from sihc.models.special import normal_cdf; print(normal_cdf(0.0))"
    ended = run_python(f"{change}\n{use}", tmp_path)
    assert ended.stdout == "0.5\n" and ended.stderr.count("cannot keep its compiled code") == 1


def test_both_models_fit_without_any_compilation(tmp_path):
    code = """from sihc.models.paper import PaperModel
from sihc.paper.simulation import Epidemic
from sihc.posterior.run import estimate
from sihc_ext.region.preparing import adaptive_model
from sihc.sampling.chains import Run
truth = Epidemic()
series = truth.series(15)
for model in (PaperModel(series, truth.population, truth.d), adaptive_model(series, truth.population)):
    print(estimate(model, Run(20, 10, 2), warn=False).paths("2020-04-01").on("2020-04-01", "rt").mean())"""
    ended = run_python(code, tmp_path, NUMBA_DISABLE_JIT="1")
    assert [0.5 < float(rt) < 3 for rt in ended.stdout.split()] == [True, True]
