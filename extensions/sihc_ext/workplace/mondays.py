"""Join the two papers: on which Monday, and with which measures, can this business reopen?"""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from sihc.data.concerns import Cost, allow_date, texts
from sihc.data.series import DAY
from sihc.errors import InputError
from sihc.posterior.decisions import SAFE_LEVEL, mondays
from sihc.posterior.fit import Fit
from sihc_ext.workplace.miao import PARAMETERS
from sihc_ext.workplace.model import Workplace
from sihc_ext.workplace.plans import CONFIDENCE, DRAWS, best_plan, evaluate_plans

JUDGED_DAYS = 28
WEEKS_AHEAD = 9


def monday_plans(workplace: Workplace, fit: Fit, seed: int = 1) -> pd.DataFrame:
    """For each coming Monday: is the region ready, and which plan is best for the next four weeks?

    Staff start with the region's share of I as carriers, on the real level where the fit has one.
    Readiness is the paper's criterion, on the paper's scale. The outside prevalence must be like the
    workplace's C + Q, so it is I plus the confirmed cases who are still ill.
    """
    if not allow_date(fit.concerns):
        reason = " ".join(texts(fit.concerns, Cost.LEVEL)) or fit.warnings[0]
        raise InputError(f"No date can be given from this fit. {reason}")
    end, people = fit.model.series.end, fit.model.population
    paths = fit.paths(end + (7 * WEEKS_AHEAD + JUDGED_DAYS) * DAY)
    some = np.linspace(0, len(paths.infectious) - 1, DRAWS, dtype=int)
    still_ill = np.exp(-PARAMETERS["gamma"].value - PARAMETERS["delta"].value)
    ill = lfilter([1], [1, -still_ill], np.nan_to_num(paths.expected_cases[some]), axis=1)
    infectious, month, rows = (
        paths.infectious[some] / people,
        replace(workplace, days=JUDGED_DAYS),
        [],
    )
    for monday in mondays(end, end + 7 * WEEKS_AHEAD * DAY):
        day = paths.dates.get_loc(monday)
        outside = (infectious + ill / people)[:, day : day + JUDGED_DAYS + 1]
        carriers = workplace.on_site * infectious[:, day]
        row = {
            "date": monday,
            "probability_under_20": np.mean(paths.paper_scale_per_100k[some, day] < SAFE_LEVEL),
            "carriers": np.median(carriers),
        }
        best = best_plan(evaluate_plans(month, seed, carriers, outside))
        shown = ("plan", "probability_feasible", "mean_net_profit")
        rows.append(row | {name: None if best is None else best[name] for name in shown})
    return pd.DataFrame(rows)


def recommendation(table: pd.DataFrame) -> str:
    """The first Monday on which the region is more likely ready than not, and a plan is feasible."""
    ready = table[(table["probability_under_20"] >= 0.5) & table["plan"].notna()]
    if len(ready):
        first = ready.iloc[0]
        return (
            f"Reopen on {first['date']:%Y-%m-%d} with: {first['plan']}. The region is then under "
            f"{SAFE_LEVEL:g} per 100,000 on the paper's scale with "
            f"probability {first['probability_under_20']:.0%}, and "
            f"the plan is feasible with probability {first['probability_feasible']:.0%}."
        )
    reason = (
        f"no plan is feasible with probability {CONFIDENCE:.0%}"
        if (table["probability_under_20"] >= 0.5).any()
        else f"the region is unlikely to be under {SAFE_LEVEL:g} per 100,000 on the paper's scale"
    )
    return f"No Monday up to {table['date'].max():%Y-%m-%d} qualifies: {reason}."
