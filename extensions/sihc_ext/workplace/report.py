"""The files and the lines of `sihc workplace`."""

from pathlib import Path

import pandas as pd

from sihc.data.writing import csv_text
from sihc.errors import InputError
from sihc.plots.style import render
from sihc_ext.common.replacing import together
from sihc_ext.workplace import plans, plots, scenarios
from sihc_ext.workplace.model import Workplace

SMALL_WORKPLACE = 1000  # Up to this many people on site, chance is simulated too.
FILES = (  # All that the command can write.
    "report.html",
    "workplace.csv",
    "scenarios.csv",
    "plans.csv",
    "chance.csv",
    "mondays.csv",
    "scenarios.png",
    "profit.png",
    "frontier.png",
)


def _lines(workplace: Workplace, outcomes: pd.DataFrame, every_plan: pd.DataFrame) -> list[str]:
    assumed = " (assumed; --outside-per-1000 sets it)" if workplace.outside_per_1000 is None else ""
    lines = [
        f"On site: {workplace.on_site:,.0f}. Remote: {workplace.remote:,.0f}. Days: {workplace.days}. "
        f"Carriers on day 0: {workplace.first_carriers:,.4g}.",
        f"Prevalence outside: {1000 * workplace.outside_prevalence:.3g} per 1,000{assumed}.",
    ]
    for row in outcomes.itertuples():
        why = (
            f"prevalence is higher than outside on {row.days_over} days"
            if row.days_over
            else "it makes a loss"
        )
        lines.append(
            f"Scenario {row.scenario} ({plans.label(workplace.plans[row.scenario])}): "
            f"{row.infections:,.1f} new infections, {row.deaths:,.1f} deaths, net "
            f"profit {row.mean_net_profit:,.0f} a day. "
            + ("Feasible." if row.feasible else f"Not feasible: {why}.")
        )
    best, wanted = (
        plans.best_plan(every_plan),
        f"feasible with probability {plans.CONFIDENCE:.0%} or more",
    )
    if best is None:
        best = every_plan.loc[every_plan["probability_feasible"].idxmax()]
        lines.append(f"No plan is {wanted}. The likeliest is: {best['plan']}.")
    else:
        lines.append(f"The most profitable plan that is {wanted}: {best['plan']}.")
    return [
        *lines,
        f"It is feasible with probability {best['probability_feasible']:.0%}, and nets "
        f"{best['mean_net_profit']:,.0f} a day.",
        "These figures take the paper's effects at face value, such as 99.6% for protective equipment.",
    ]


def write_workplace(workplace: Workplace, folder: Path, fit_file: Path | None = None) -> list[str]:
    """Write everything, once it has all been computed, and return the answer's lines."""
    days, every_plan = scenarios.trajectories(workplace), plans.evaluate_plans(workplace)
    tables = {
        "workplace": days,
        "scenarios": scenarios.outcomes(workplace, days),
        "plans": every_plan,
    }
    lines = _lines(workplace, tables["scenarios"], every_plan)
    if workplace.on_site <= SMALL_WORKPLACE:
        tables["chance"] = scenarios.chance_outcomes(workplace)
        lines += [
            f"By chance, scenario {row.scenario} infects nobody in {row.no_infection:.0%} of runs, and "
            f"a tenth of the staff or more in {row.outbreak:.0%}."
            for row in tables["chance"].itertuples()
        ]
    if fit_file:
        from sihc.loading import load
        from sihc.posterior.fit import Fit
        from sihc_ext.workplace.mondays import monday_plans, recommendation

        stored = fit_file / "posterior.nc" if fit_file.is_dir() else fit_file
        fit = load(stored)
        if not isinstance(fit, Fit):
            raise InputError(
                f"{stored} is a network's fit. A workplace needs the fit of one region."
            )
        tables["mondays"] = monday_plans(workplace, fit)
        lines.append("With carriers and prevalence from the region's fit, in place of those above:")
        lines.append(recommendation(tables["mondays"]))
    figures = {
        "scenarios": plots.scenarios(days),
        "profit": plots.profit_and_prevalence(days, workplace.outside_prevalence),
        "frontier": plots.frontier(every_plan),
    }
    files = {f"{name}.csv": csv_text(table, digits=12).encode() for name, table in tables.items()}
    files |= {f"{name}.png": render(figure, dpi=150) for name, figure in figures.items()}
    with together(folder, outdated=[name for name in FILES if name not in files]) as scratch:
        for name, content in files.items():
            (scratch / name).write_bytes(content)
    return lines
