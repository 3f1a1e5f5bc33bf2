"""Time whole jobs in two checkouts, one after the other, each from an empty cache.

    python benchmarks/whole_jobs.py BEFORE AFTER [all] [audit] [paper] [fit] [test]

BEFORE and AFTER are commits. Each is cloned and installed first, outside the timing.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FIT = ".venv/bin/sihc fit data/raw/us-states-2020-06-30.csv --population 10000000 --out build/fit"
STATES = ("Alabama", "Colorado", "Georgia", "Iowa", "Maryland", "Ohio", "Texas", "Virginia")


def seconds(command: str, clone: Path, cache: Path) -> float:
    environment = os.environ | {"SIHC_CACHE": str(cache)}
    began = time.perf_counter()
    subprocess.run(command.split(), cwd=clone, env=environment, check=True, capture_output=True)
    return time.perf_counter() - began


def cold_make(target: str, clone: Path) -> float:
    with tempfile.TemporaryDirectory() as cache:
        seconds("make clean", clone, Path(cache))
        if f"\n{target}:" not in (clone / "Makefile").read_text(encoding="utf-8"):
            return float("nan")
        return seconds(f"make {target} DATA=real", clone, Path(cache))


def warm_fits(clones: list[Path]) -> list[float]:
    """Each clone's mean, after a run that compiles. They take turns, as a machine's speed drifts."""
    with tempfile.TemporaryDirectory() as caches:
        times = [
            [seconds(f"{FIT} --region {x}", clone, Path(caches, clone.name)) for clone in clones]
            for x in (STATES[0], *STATES)
        ]
    return [sum(own) / len(own) for own in zip(*times[1:], strict=True)]


def main(before: str, after: str, *jobs: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        clones = [Path(folder, name) for name in ("before", "after")]
        for commit, clone in zip((before, after), clones, strict=True):
            subprocess.run(["git", "clone", "--quiet", ROOT, clone], check=True)
            subprocess.run(["git", "checkout", "--quiet", commit], cwd=clone, check=True)
            seconds("make data/raw/VERIFIED", clone, Path(folder))
        for job in jobs or ("all", "paper", "fit", "test"):
            old, new = warm_fits(clones) if job == "fit" else (cold_make(job, x) for x in clones)
            print(f"{job:6}{old:8.1f} s{new:8.1f} s   ratio {new / old:.2f}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
