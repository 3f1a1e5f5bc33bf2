"""The files and the short answer of `sihc workplace`."""

import textwrap
from pathlib import Path

import pandas as pd

from sihc.errors import InputError
from sihc_ext.common.fit import Fit
from sihc_ext.common.replacing import together, write_files
from sihc_ext.loading import load
from sihc_ext.region.answer.report import PAGES, PICTURE_DPI
from sihc_ext.region.answer.spoken import amount
from sihc_ext.workplace import miao, plans, plots, scenarios
from sihc_ext.workplace.advice import Advice, advise, dollars
from sihc_ext.workplace.model import Workplace
from sihc_ext.workplace.mondays import READY, Mondays, coming_mondays, recommendation
from sihc_paper.plots.style import render
from sihc_paper.readable import csv_text

SMALL_WORKPLACE = 1000  # Up to this many people on site, chance is simulated too.
TABLES = ("workplace", "scenarios", "plans", "chance", "mondays")
FIGURES = ("scenarios.png", "profit.png", "frontier.png")
# All that the command can write.
FILES = ("report.html", "workplace.html", *(f"{name}.csv" for name in TABLES), *FIGURES)
OPTIMISTIC = (
    "These figures are optimistic: the model takes protective equipment to stop "
    f"{1 - miao.GUIDELINES[2].transmission:.1%} of transmission, and lets almost no infection in "
    "from outside."
)


def _regions_fit(path: Path) -> Fit:
    stored = path / "posterior.nc" if path.is_dir() else path
    fit = load(stored)
    if not isinstance(fit, Fit):
        raise InputError(f"{stored} is a network's fit. A workplace needs the fit of one region.")
    return fit


def _answer(advice: Advice, mondays: Mondays | None) -> list[str]:
    """One answer. A fit's carriers and prevalence take the place of those in the settings."""
    if mondays is None:
        return [advice.verdict(), *advice.details()]
    deciding = mondays.deciding
    return [recommendation(mondays.table), *(deciding.details() if deciding else [])]


def _warnings(advice: Advice, fit: Fit | None) -> list[str]:
    if fit is None:
        return advice.warnings()
    if advice.workplace.carriers is None and advice.workplace.outside_per_1000 is None:
        return list(fit.warnings)
    return [
        *fit.warnings,
        "This answer takes the carriers and the prevalence from the fit, not from your settings.",
    ]


def _named_plans(workplace: Workplace, tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """The rows of the plans that the settings name, with their chances where those were simulated."""
    keys = [plans.label(plan) for plan in workplace.plans.values()]
    named = tables["plans"].set_index("plan").loc[keys].assign(scenario=list(workplace.plans))
    return named.merge(tables["chance"], on="scenario") if "chance" in tables else named


def report_file(folder: Path) -> Path:
    """The page to write. In the folder of a fit, report.html is the fit's."""
    return folder / ("workplace.html" if (folder / "posterior.nc").exists() else "report.html")


def write_workplace(workplace: Workplace, folder: Path, fit_path: Path | None = None) -> list[str]:
    """Write everything, once it has all been computed, and return the answer's lines."""
    fit = _regions_fit(fit_path) if fit_path else None
    mondays = coming_mondays(workplace, fit) if fit else None
    days, advice = scenarios.trajectories(workplace), advise(workplace)
    tables = {
        "workplace": days,
        "scenarios": scenarios.outcomes(workplace, days),
        "plans": advice.plans,
    }
    if workplace.on_site <= SMALL_WORKPLACE:
        tables["chance"] = scenarios.chance_outcomes(workplace)
    if mondays:
        tables["mondays"] = mondays.table
    recommended = None if mondays else advice.best  # The figures show the settings, not the fit.
    figures = {
        "scenarios": plots.scenarios(days),
        "profit": plots.profit_and_prevalence(days, workplace.outside_prevalence),
        "frontier": plots.frontier(advice.plans, recommended),
    }
    pictures = {name: render(figure, dpi=PICTURE_DPI) for name, figure in figures.items()}
    answer, warnings = _answer(advice, mondays), _warnings(advice, fit)
    page = PAGES.get_template("workplace.html").render(
        answer=answer,
        warnings=warnings,
        optimistic=OPTIMISTIC,
        advice=advice,
        recommended=recommended,
        fit=fit,
        mondays=mondays,
        named=_named_plans(workplace, tables),
        pictures=pictures,
        most_drawn=plots.MOST_SCENARIOS,
        guidelines=miao.WORDS,
        confidence=plans.CONFIDENCE,
        ready=READY,
        amount=amount,
        dollars=dollars,
    )
    texts = {f"{name}.csv": csv_text(table, digits=12) for name, table in tables.items()}
    texts[report_file(folder).name] = page
    with together(folder, outdated=set(FILES) - {"report.html"}) as scratch:
        write_files(scratch, texts | {f"{name}.png": png for name, png in pictures.items()})
    lines = [*answer, *(f"Warning: {text}" for text in warnings), OPTIMISTIC]
    return [textwrap.fill(x, 100, subsequent_indent="  ", break_on_hyphens=False) for x in lines]
