"""Time whole network fits at the defaults, from March 15 to May 24, 2020.

    python benchmarks/network_fits.py east Maryland "New Jersey,Connecticut"

"east" is the study's full model of 91 counties. Any other argument names states, whose counties are
linked by distance.
"""

import resource
import sys
import time
import warnings

import sihc
from sihc_ext.network.study import Area

EAST = ("New York", "New Jersey", "Connecticut")


def fit(name: str, **options: int) -> sihc.NetworkFit:
    area = Area.of(name, EAST if name == "east" else tuple(name.split(",")))
    regions = area.regions.dropna(subset="population")
    cases = area.cases[area.cases["date"].between("2020-03-15", "2020-05-24")]
    tables = (regions, cases[cases["region"].isin(regions.index)])
    if name != "east":
        return sihc.fit_network(*tables, "distance", progress=False, **options)
    covariates = {"transmission": ["aged_65", "log_density"], "confirmation": ["log_testing"]}
    return sihc.fit_network(*tables, area.flows, progress=False, **covariates)


def main(names: list[str]) -> None:
    warnings.simplefilter("ignore", sihc.FitWarning)
    fit("Delaware", draws=4)  # Compile first.
    for name in names:
        began = time.perf_counter()
        result = fit(name)
        found, seconds = result.convergence, time.perf_counter() - began
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024  # In MB, on Linux.
        print(
            f"{name}: {len(result.model.network.population)} counties, {seconds:.0f} s, "
            f"{found.min_ess / seconds:.2f} ESS/s, peak so far {peak:.0f} MB. {found}",
            flush=True,
        )


if __name__ == "__main__":
    main(sys.argv[1:])
