"""Choose the priors of examples/models/drifting.py, on the tuning countries.

    python benchmarks/tune_drifting.py

`make states` scores the choice on US states, which this never reads.
"""

from itertools import product

import joblib
import pandas as pd

from sihc import CaseSeries, InputError
from sihc.chains import Run
from sihc.fitting import estimate
from sihc_ext.common.jobs import in_parallel
from sihc_ext.evaluation.countries import countries, workplace_closing
from sihc_ext.stated import LogNormal, RandomWalk, read_model
from sihc_ext.stated.binding import bind
from sihc_ext.study.backtest import log_wis
from sihc_paper.settings import after
from sihc_paper.tables import next_weeks

ENDS, DAYS = ("2020-05-03", "2020-06-07", "2020-11-15"), 72
FEWEST_CASES, EVERY = 1000, 3


def walk(sd: float, momentum: float = 0.0) -> dict[str, RandomWalk]:
    return {"drift": RandomWalk(LogNormal(sd, 0.5), every=7, momentum=momentum)}


CANDIDATES = {
    "sd 0.08": walk(0.08),
    "sd 0.04": walk(0.04),
    "sd 0.08, momentum 0.4": walk(0.08, 0.4),
    "sd 0.08, any length of fall": walk(0.08) | {"m": LogNormal(25, 0.4)},
}


def scored(series: CaseSeries, people: int, end: str, name: str) -> pd.DataFrame | None:
    """The intervention is the first closing of workplaces, if that is in the fitted days."""
    base, fitted = read_model("drifting.py"), series.between(end=end)
    model = type("Candidate", (base,), {"priors": base.priors | CANDIDATES[name]})
    closed = (workplace_closing()[series.region] >= 2).idxmax()
    try:
        bound = bind(
            fitted, people, model, closed if fitted.start <= closed <= fitted.end else None
        )
        fit = estimate(bound, Run(60, 250, progress=False, threads=1), warn=False)
    except InputError:
        return None
    row = next_weeks({series.region: fit.paths(series.end)}, {series.region: series}, end)
    return row.assign(log_wis=log_wis(row), end=end, candidate=name)


def main() -> None:
    cases = [
        (series, country.population, end)
        for end, country in product(ENDS, countries().values())
        if country.tuning and country.series.start < pd.Timestamp(end)
        for series in [country.series.within(max(after(end, -DAYS), "2020-03-08"), after(end, 14))]
        if series.between(end=end).cumulative[-1] - series.cumulative[0] >= FEWEST_CASES
    ][::EVERY]
    rows = pd.concat(
        in_parallel(joblib.delayed(scored)(*x, name) for x in cases for name in CANDIDATES)
    )
    measures = {
        "fits": ("covered", "size"),
        "coverage": ("covered", "mean"),
        "log_wis": ("log_wis", "mean"),
    }
    print(rows.groupby(["end", "candidate"]).agg(**measures).round(3))
    print(rows.groupby("candidate").agg(**measures).round(3))


if __name__ == "__main__":
    main()
