"""A workplace's named plans, at Table 1's values."""

import numpy as np
import pandas as pd

from sihc.compiling import Array
from sihc.summaries import interval
from sihc_ext.workplace import miao
from sihc_ext.workplace.dynamics import COMPARTMENTS, D, S, simulate
from sihc_ext.workplace.model import TABLE_1, Plan, Workplace, adjusted, feasible, transmission

OUTBREAK_SHARE = 0.1


def trajectories(workplace: Workplace) -> pd.DataFrame:
    """One row for each plan and day. Prevalence is (C + Q) over the on-site staff."""
    tables = []
    for name, plan in workplace.plans.items():
        states = workplace.solve(adjusted(TABLE_1, transmission(plan)))[0]
        profit, costs = workplace.accounts(states, plan)
        columns = {"scenario": name, "day": range(len(states))}
        columns |= dict(zip(COMPARTMENTS, states.T, strict=True))
        money = {"net_profit": profit - costs, "profit": profit, "costs": costs}
        tables.append(pd.DataFrame(columns | {"prevalence": workplace.prevalence(states)} | money))
    return pd.concat(tables, ignore_index=True)


def outcomes(workplace: Workplace, table: pd.DataFrame) -> pd.DataFrame:
    """One row for each scenario of `trajectories`. A compartment is gone under half a person."""

    def row(rows: pd.DataFrame) -> dict[str, object]:
        days_over = workplace.days_over(rows[list(COMPARTMENTS)].to_numpy())
        present = {x: rows["day"][rows[x] >= 0.5].max() for x in ("C", "Q")}
        return {
            "infections": rows["S"].iloc[0] - rows["S"].iloc[-1],
            "deaths": rows["D"].iloc[-1],
            "peak_Q": rows["Q"].max(),
            "peak_C": rows["C"].max(),
            "peak_per_1000": 1000 * rows["prevalence"].max(),
            "final_per_1000": 1000 * rows["prevalence"].iloc[-1],
            **{
                f"day_{x}_is_gone": day + 1 if day < rows["day"].max() else np.nan
                for x, day in present.items()
            },
            "days_over": days_over,
            "mean_net_profit": rows["net_profit"].mean(),
            "feasible": bool(feasible(rows["net_profit"].to_numpy(), days_over)),
        }

    return pd.DataFrame(
        {"scenario": x} | row(rows) for x, rows in table.groupby("scenario", sort=False)
    )


def beside_published(table: pd.DataFrame) -> pd.DataFrame:
    """From `outcomes` of the paper's four scenarios."""
    ours = table.set_index("scenario")
    return pd.DataFrame(
        {"scenario": name, "outcome": x, "ours": float(ours.loc[name, x]), "published": printed}
        for name, values in miao.OUTCOMES.items()
        for x, printed in values.items()
    )


def table_2() -> pd.DataFrame:
    """The infection rates of each scenario, derived from the guidelines' effects."""
    return pd.DataFrame(
        {
            "rate": rate,
            "scenario": name,
            "ours": miao.PARAMETERS[rate].value * transmission(plan),
            "published": x,
        }
        for rate, printed in miao.TABLE_2.items()
        for (name, plan), x in zip(miao.SCENARIOS.items(), printed, strict=True)
    )


def chance_runs(workplace: Workplace, plan: Plan, runs: int = 1000, seed: int = 1) -> Array:
    """Stochastic histories, [run, day, compartment]. A fraction of a carrier is a chance of one."""
    rng, expected = np.random.default_rng(seed), workplace.first_carriers
    carriers = np.floor(expected + rng.random(runs))
    parameters = adjusted(TABLE_1, transmission(plan))[0]
    return simulate(workplace.first_states(carriers), parameters, workplace.days, rng)


def chance_outcomes(workplace: Workplace, runs: int = 1000, seed: int = 1) -> pd.DataFrame:
    """For each plan: infections after day 0, and the chances of none, an outbreak and a death."""
    rows = []
    for name, plan in workplace.plans.items():
        states = chance_runs(workplace, plan, runs, seed)
        infections = states[:, 0, S] - states[:, -1, S]
        chances = {
            "no_infection": np.mean(infections == 0),
            "outbreak": np.mean(infections >= OUTBREAK_SHARE * workplace.on_site),
            "any_death": np.mean(states[:, -1, D] > 0),
        }
        rows.append({"scenario": name, "mean": infections.mean()} | interval(infections) | chances)
    return pd.DataFrame(rows)
