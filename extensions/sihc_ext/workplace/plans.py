"""All 512 combinations of the nine guidelines."""

from collections import defaultdict
from itertools import combinations

import numpy as np
import pandas as pd

from sihc.compiling import Array
from sihc_ext.workplace.dynamics import C, Q, R, S
from sihc_ext.workplace.miao import GUIDELINES, WORDS
from sihc_ext.workplace.model import TABLE_1, Plan, Workplace, adjusted, feasible, transmission
from sihc_ext.workplace.sensitivity import latin_hypercube

ALL_PLANS = [plan for size in range(10) for plan in combinations(GUIDELINES, size)]
DRAWS = 1000
CONFIDENCE = 0.9  # A recommended plan must be feasible with at least this probability.


def label(plan: Plan) -> str:
    """The plan's key in the tables."""
    return " + ".join(GUIDELINES[number].name for number in plan) or "none"


def in_words(plan: Plan) -> str:
    """The plan's name for a reader, as "protective equipment, testing and case reporting"."""
    *others, last = [WORDS[number][0] for number in plan] or ["no measures"]
    return f"{', '.join(others)} and {last}" if others else last


def by_transmission() -> dict[float, list[Plan]]:
    """Plans in one group differ only in money, so they share a solve."""
    groups = defaultdict(list)
    for plan in ALL_PLANS:
        groups[transmission(plan)].append(plan)
    return groups


def evaluate_plans(
    workplace: Workplace, seed: int = 1, carriers: Array | None = None, outside: Array | None = None
) -> pd.DataFrame:
    """One row for each plan, the most profitable first.

    The probabilities are over DRAWS rows from Table 1's ranges. The other columns are at its
    values. `carriers` [draw] and `outside` [draw, day] may replace the workplace's own.
    """
    parameters = np.vstack([TABLE_1, latin_hypercube(DRAWS, seed)])
    if carriers is not None and outside is not None:
        carriers, outside = (
            np.concatenate([[np.median(x, axis=0)], x]) for x in (carriers, outside)
        )
    rows = []
    for factor, plans in by_transmission().items():
        states = workplace.solve(adjusted(parameters, factor), carriers, steps_a_day=4)
        days_over = workplace.days_over(states, outside)
        # Net profit is linear in the people at work, and falls with those in quarantine. So it is
        # never lower than at these two corners, which settle most draws.
        corners = np.zeros((len(states), 2, states.shape[2]))
        working = states[..., S] + states[..., C] + states[..., R]
        corners[..., S] = np.column_stack([working.min(axis=1), working.max(axis=1)])
        corners[..., Q] = states[..., Q].max(axis=1, keepdims=True)
        for plan in plans:
            allowed = feasible(workplace.net_profit(corners, plan), days_over)
            if (unsettled := np.logical_not(allowed) & (days_over == 0)).any():
                allowed[unsettled] = workplace.net_profit(states[unsettled], plan).min(axis=1) > 0
            rows.append(
                {
                    "plan": label(plan),
                    "guidelines": len(plan),
                    "transmission": factor,
                    "infections": states[0, 0, S] - states[0, -1, S],
                    "mean_net_profit": workplace.net_profit(states[0], plan).mean(),
                    "feasible": allowed[0],
                    "probability_feasible": allowed[1:].mean(),
                    "probability_within_limit": np.mean(days_over[1:] == 0),
                    "cost": workplace.cost(plan),
                    "in_words": in_words(plan),
                }
            )
    table = pd.DataFrame(rows).sort_values(
        ["mean_net_profit", "infections", "guidelines"],
        ascending=[False, True, True],
        ignore_index=True,
    )
    # On the frontier, no other plan earns as much with fewer infections.
    frontier = table["infections"] < table["infections"].cummin().shift(fill_value=np.inf)
    table.insert(list(table).index("probability_feasible") + 1, "frontier", frontier)
    return table


def best_plan(table: pd.DataFrame) -> pd.Series | None:
    """The most profitable plan that is feasible with the required probability."""
    safe = table[table["probability_feasible"] >= CONFIDENCE]
    return safe.iloc[0] if len(safe) else None
