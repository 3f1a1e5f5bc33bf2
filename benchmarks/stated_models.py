"""`make bench`: from an edited model's file to an ESS of 400, in a new process, against NumPyro.

Each side doubles its draws until it has that ESS in every single parameter. Only the run that has
it is timed, with its imports and its compiling, and the quickest of three counts.
"""

import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from sihc.diagnostics import MIN_ESS, ess
from sihc_ext.stated.files import EXAMPLES
from sihc_paper.data import authors_series

DRAWS, REPEATS = (200, 400, 800, 1600, 3200), 3
IN_BED = [3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4]
OURS = """
import sys, numpy, pandas, sihc
name, data, out, draws = sys.argv[1:]
people, order = (763, None) if name == "boarding_school" else (19_798_228, "2020-03-20")
fit = sihc.fit(pandas.read_csv(data), people, name + ".py", intervention=order, draws=int(draws))
numpy.savez(out, **fit.posterior)
"""


def timed(
    program: list[str], name: str, folder: Path, draws: int
) -> tuple[float, dict[str, np.ndarray]]:
    with (folder / f"{name}.py").open("a") as file:
        file.write("# An edit.\n")
    began = time.perf_counter()
    command = [sys.executable, "-W", "ignore", *program, name, "data.csv", "draws.npz", str(draws)]
    subprocess.run(command, cwd=folder, check=True)
    seconds = time.perf_counter() - began
    return seconds, {name: x for name, x in np.load(folder / "draws.npz").items() if x.ndim == 2}


def until_enough(program: list[str], name: str, folder: Path) -> tuple[float, float, pd.Series]:
    """The seconds, the smallest ESS and the medians."""
    for draws in DRAWS:
        seconds, found = timed(program, name, folder, draws)
        if (least := min(map(ess, found.values()))) >= MIN_ESS:
            break
    seconds = min([seconds, *(timed(program, name, folder, draws)[0] for _ in range(REPEATS - 1))])
    return seconds, least, pd.Series({name: np.median(x) for name, x in found.items()})


def main() -> None:
    school = pd.DataFrame({"date": pd.date_range("1978-01-22", periods=14), "in_bed": IN_BED})
    cases = authors_series("New York").regular_reports.rename(columns={"cases": "new_cases"})
    peer = [str(Path(__file__).with_name("numpyro_models.py").resolve())]
    for name, table in (("boarding_school", school), ("drifting", cases[["date", "new_cases"]])):
        with tempfile.TemporaryDirectory() as folder:
            shutil.copy(EXAMPLES / f"{name}.py", folder)
            table.to_csv(Path(folder, "data.csv"), index=False)
            ours, theirs = (until_enough(x, name, Path(folder)) for x in (["-c", OURS], peer))
        assert (ours[2] / theirs[2]).dropna().between(0.85, 1.18).all(), (
            "They fit different models."
        )
        print(
            f"{name}: {ours[0]:.1f} s (ESS {ours[1]:.0f}), NumPyro {theirs[0]:.1f} s "
            f"(ESS {theirs[1]:.0f}): {theirs[0] / ours[0]:.1f} times as quick",
            flush=True,
        )


if __name__ == "__main__":
    main()
