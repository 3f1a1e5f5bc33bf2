"""Choose the priors of examples/models/drifting.py, on the tuning countries and on an autumn.

    python benchmarks/tune_drifting.py

`make states` scores the choice on US states in the spring of 2020, which this never reads.
"""

from itertools import product

import joblib
import pandas as pd

from sihc import CaseSeries, InputError
from sihc.chains import Run
from sihc.fitting import estimate
from sihc_ext.common.jobs import in_parallel
from sihc_ext.evaluation.countries import countries
from sihc_ext.stated import LogNormal, RandomWalk, read_model
from sihc_ext.stated.binding import bind
from sihc_ext.study.backtest import log_wis
from sihc_paper.settings import after
from sihc_paper.tables import next_weeks

ENDS, DAYS, FEWEST_CASES, EVERY = ("2020-06-07", "2020-11-15"), 72, 1000, 2
SDS, MOMENTA = (0.04, 0.08), (0.0, 0.4)


def scored(
    series: CaseSeries, people: int, end: str, sd: float, momentum: float
) -> pd.DataFrame | None:
    base = read_model("drifting.py")
    walk = RandomWalk(LogNormal(sd, 0.5), every=7, momentum=momentum)
    model = type("Candidate", (base,), {"priors": base.priors | {"drift": walk}})
    try:
        bound = bind(series.between(end=end), people, model)
        fit = estimate(bound, Run(60, 250, progress=False, threads=1), warn=False)
    except InputError:
        return None
    row = next_weeks({series.region: fit.paths(series.end)}, {series.region: series}, end)
    return row.assign(log_wis=log_wis(row), end=end, sd=sd, momentum=momentum)


def main() -> None:
    cases = [
        (series, country.population, end)
        for end, country in product(ENDS, countries().values())
        if country.tuning and country.series.start < pd.Timestamp(end)
        for series in [country.series.within(after(end, -DAYS), after(end, 14))]
        if series.between(end=end).cumulative[-1] - series.cumulative[0] >= FEWEST_CASES
    ][::EVERY]
    jobs = (joblib.delayed(scored)(*case, *x) for case in cases for x in product(SDS, MOMENTA))
    rows = pd.concat(in_parallel(jobs))
    measures = {
        "fits": ("covered", "size"),
        "coverage": ("covered", "mean"),
        "log_wis": ("log_wis", "mean"),
    }
    print(rows.groupby(["end", "sd", "momentum"]).agg(**measures).round(3))
    print(rows.groupby(["sd", "momentum"]).agg(**measures).round(3))


if __name__ == "__main__":
    main()
