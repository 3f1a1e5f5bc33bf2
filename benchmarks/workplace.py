"""All 512 plans under 1,000 parameter draws, with shared solves and without."""

import time

from sihc_ext.workplace import plans
from sihc_ext.workplace.model import Workplace, adjusted, transmission
from sihc_ext.workplace.sensitivity import latin_hypercube


def main() -> None:
    workplace, parameters = Workplace(), latin_hypercube(plans.DRAWS)
    workplace.solve(parameters[:1])  # Compiles.
    began = time.perf_counter()
    plans.evaluate_plans(workplace)
    shared = time.perf_counter() - began
    for plan in plans.ALL_PLANS:
        workplace.solve(adjusted(parameters, transmission(plan)), steps_a_day=4)
    apart = time.perf_counter() - began - shared
    print(f"Everything, with {len(plans.by_transmission())} solves: {shared:.1f} s")
    print(f"512 solves alone take {apart / shared:.1f} times as long")


if __name__ == "__main__":
    main()
