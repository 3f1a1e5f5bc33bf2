"""Compiled code is shared between processes, and never trusted when damaged."""

import os
import subprocess
import sys

import pytest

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
