"""`make bench`: effective draws per second on New York, as ratios within one run."""

import os
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from subprocess import DEVNULL
from typing import Any

import numpy as np
import pandas as pd
import psutil

import numpyro_peer
from sihc.chains import Run
from sihc.compiling import Array
from sihc.diagnostics import ess, r_hat
from sihc.files import write_text
from sihc.gibbs import sample_gibbs, sweep
from sihc.model import PaperModel
from sihc.nuts import sample_nuts
from sihc.whitening import whiten
from sihc_ext.stated import read_model
from sihc_ext.stated.model import StatedModel
from sihc_ext.stated.variants import VARIANTS
from sihc_paper.data import authors_series
from sihc_paper.readable import csv_text
from sihc_paper.simulation import Epidemic
from timing import seconds_per_gradient

ONE_FIT = """
from sihc.fitting import estimate
from sihc_paper.data import authors_series
from sihc.model import PaperModel
estimate(PaperModel(authors_series("New York"), 19_798_228, d=8))
"""


def peak_megabytes() -> float:
    """Of one fit in a new process, imports and compilation included."""
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"SIHC_CACHE": cache}
        process = psutil.Popen([sys.executable, "-c", ONE_FIT], env=environment, stderr=DEVNULL)
        peak = 0
        while process.poll() is None:
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.005)
    assert process.returncode == 0
    return peak / 1e6


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    began = time.perf_counter()
    return work(), time.perf_counter() - began


def row(name: str, draws: Array, compiling: float, seconds: float) -> dict[str, Any]:
    omega = [draws[..., k] for k in range(4)]
    smallest = min(map(ess, omega))
    return {
        "sampler": name,
        "compile s": compiling,
        "run s": seconds,
        "smallest ESS": smallest,
        "R-hat": max(map(r_hat, omega)),
        "ESS per s": smallest / seconds,
    }


def compare_samplers(model: PaperModel) -> pd.DataFrame:
    target, tiny = model.target(), Run(1, 4, progress=False)
    _, compiling = timed(lambda: sample_nuts(target, tiny))
    ours, seconds = timed(lambda: sample_nuts(target, Run(300, 2500, progress=False)))
    rows = [row("sihc NUTS (default)", ours.draws, compiling, seconds)]

    _, compiling = timed(lambda: sample_gibbs(model, tiny))
    gibbs, seconds = timed(lambda: sample_gibbs(model, Run(1000, 20_000, progress=False)))
    rows.append(row("sihc Algorithms 1 to 3", gibbs.draws, compiling, seconds))

    # NumPyro is spared the search for the posterior: it starts at our draws, and is whitened by
    # their covariance at no charge.
    scanned, vectorised = (numpyro_peer.log_density(model, flag) for flag in (False, True))
    a, b = ours.draws[:2, -1]
    for peer in (scanned, vectorised):
        assert abs(peer(a) - peer(b) - target.evaluate(a)[0] + target.evaluate(b)[0]) < 1e-2
    dense = numpyro_peer.sample(scanned, ours.draws[:, -1], 1000, 1000, dense_mass=True)
    rows.append(row("NumPyro, dense mass", *dense))

    pooled = np.concatenate(ours.draws)
    centre, factor = pooled.mean(axis=0), np.linalg.cholesky(np.cov(pooled.T))
    starts = np.linalg.solve(factor, (ours.draws[:, -1] - centre).T).T
    z, *times = numpyro_peer.sample(
        lambda z: vectorised(centre + factor @ z), starts, 300, 2500, adapt_mass_matrix=False
    )
    rows.append(row("NumPyro, vectorised and whitened", centre + z @ factor.T, *times))
    table = pd.DataFrame(rows)
    return table.assign(**{"default is x": table["ESS per s"].iloc[0] / table["ESS per s"]})


def main() -> None:
    model = PaperModel(authors_series("New York"), 19_798_228, d=8)
    table = compare_samplers(model)
    print(table.to_markdown(index=False, floatfmt=",.2f"))
    write_text(Path("build/bench_samplers.csv"), csv_text(table, digits=4))

    gradient = seconds_per_gradient(model.target())
    theta = model.constrain(whiten(model.target()).centre[None])[0]
    sds, rng = np.full(len(theta), 0.005), np.random.default_rng(1)
    one_sweep = timed(lambda: sweep(theta, model.data, sds, 20_000, rng))[1] / 20_000
    print(f"\nOne gradient: {1e6 * gradient:.1f} microseconds")
    print(f"One sweep of Algorithms 1 to 3: {one_sweep / gradient:.1f} gradients' time")
    for file in ("paper.py", *VARIANTS.values(), "drifting.py"):
        stated = StatedModel(read_model(file), model.series, model.population, model.d)
        ratio = seconds_per_gradient(stated.target()) / gradient
        print(f"One gradient of {file}: {ratio:.1f} times the hand-written one")

    plateau = Epidemic(eta=0.39, population=10**9)
    short, long = (
        seconds_per_gradient(PaperModel(plateau.series(days), plateau.population, 8).target())
        for days in (73, 730)
    )
    print(f"Ten times the days: {long / short:.1f} times the cost of a gradient")
    drifting = (
        StatedModel(read_model("drifting.py"), plateau.series(days), plateau.population, 8)
        for days in (73, 730)
    )
    short, long = (seconds_per_gradient(model.target(), 200) for model in drifting)
    print(f"The same for drifting.py: {long / short:.1f} times")
    print(f"Peak memory of one fit: {peak_megabytes():.0f} MB")


if __name__ == "__main__":
    main()
