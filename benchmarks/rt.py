"""Time `sihc rt` beside a warm `sihc fit`, on the same states, in one run.

python benchmarks/rt.py
"""

import subprocess
import sys
import tempfile
import time

import pandas as pd

from sihc_paper.data import TIMES_FINAL
from sihc_paper.sources import fetch

STATES = ("Colorado", "Maryland", "Ohio", "Texas")
TIMING = "--generation-days 5 --generation-sd 2.5 --delay-days 7 --delay-sd 3.5"
JOBS = {
    "fit": "fit --population 10000000 --end 2021-01-31",
    "rt, 18 weeks": f"rt {TIMING} --start 2020-09-27 --end 2021-01-31",
    "rt, two years": f"rt {TIMING} --start 2020-04-01 --end 2022-03-31",
}


def seconds(job: str, state: str) -> float:
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "sihc", *job.split(), "--region", state, "--out", out]
        began = time.perf_counter()
        subprocess.run([*command, fetch(TIMES_FINAL)], check=True, capture_output=True)
        return time.perf_counter() - began


if __name__ == "__main__":
    for job in list(JOBS.values())[:2]:  # These compile.
        seconds(job, STATES[0])
    times = pd.DataFrame({x: {name: seconds(job, x) for name, job in JOBS.items()} for x in STATES})
    times["mean"] = times.mean(axis=1)
    print(times.assign(over_fit=times["mean"] / times["mean"]["fit"]).round(2))
