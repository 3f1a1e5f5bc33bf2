"""`sihc.fit_many`: every region in a file."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from io import StringIO
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from sihc.counts import DAY
from sihc.errors import FitWarning
from sihc.fitting import BATCH_RUN
from sihc.summaries import LEVELS, PAPER_SCALE
from sihc_ext.common.jobs import Result, run_batch
from sihc_ext.reading.many import Place
from sihc_ext.reading.reader import Source
from sihc_ext.region.adaptive.expected_growth import SharedTrend, waves_of
from sihc_ext.region.answer.answer import Answer
from sihc_ext.region.answer.tables import tables as tables_of
from sihc_ext.region.batch.hub_tasks import Task
from sihc_ext.region.batch.plan import Plan, plan_batch
from sihc_ext.region.batch.shared_trend import FEWEST_REGIONS, NOT_SHARED, shared_trend
from sihc_ext.region.batch.submission import caution_of, submission_of, weekly_quantiles
from sihc_ext.region.fit import fit_with
from sihc_ext.region.options import FitOptions
from sihc_ext.region.subject import disease_of, is_seasonal
from sihc_ext.series.case_series import CaseSeries
from sihc_ext.series.concerns import status_of
from sihc_paper.readable import csv_text

HEADLINES = ("infectious_per_100k", "paper_scale_per_100k", "infected_percent", "rt")


@dataclass(frozen=True, eq=False)
class Batch:
    """`regions` has a row for each region, with its status, message and headline estimates."""

    regions: pd.DataFrame
    results: Mapping[str, Result]  # Of the regions that were fitted.
    absent: list[str]  # In the populations table, but not in the file.
    submission: tuple[str, pd.DataFrame] | None = None  # Its file name, and its rows.
    notes: tuple[str, ...] = ()
    round_file: str = ""  # The submission's name, even if no region was left for it.
    stopped: Mapping[str, pd.Timestamp] = field(default_factory=dict)  # Each one's last report.

    def table_text(self, name: str) -> list[str]:
        """A `table` as CSV text: its heading, and then each region's rows."""
        parts = [result["tables"][name].partition("\n") for result in self.results.values()]
        return [*(f"{heading}\n" for heading, _, _ in parts[:1]), *(rows for _, _, rows in parts)]

    def table(self, name: str) -> pd.DataFrame:
        """A table of `sihc fit` for every fitted region, with a first column for the region.

        `name` is that of its file, such as "trajectories", "parameters", "chances" or "forecast".
        """
        return pd.read_csv(
            StringIO("".join(self.table_text(name))), dtype={"region": str, "location": str}
        )


def _headlines(answer: Answer) -> dict[str, Any]:
    fit, end = answer.fit, answer.fit.model.series.end
    latest = answer.trajectories[answer.trajectories["date"] == end].set_index("quantity")
    estimates = {x: latest.loc[x] for x in HEADLINES if x in latest.index} | {
        "next_week": answer.next_week,
        "weekly_growth_percent": answer.weekly_growth,
    }
    row: dict[str, Any] = {
        "status": status_of(fit.concerns),
        "message": " ".join(fit.warnings),
        "date": f"{end:%Y-%m-%d}",
        "converged": fit.convergence.ok,
        "probability_growing": answer.growing,
    }
    for name, values in estimates.items():
        row |= {
            name if level == "median" else f"{name}_{level}": float(values[level])
            for level in LEVELS
        }
    return row


def _since(end: pd.Timestamp, table: pd.DataFrame) -> list[list[float]]:
    """The rows of a table by date, each after its days since `end`."""
    return table.set_axis((table.index - end).days).reset_index().to_numpy().tolist()


def answer_region(
    series: CaseSeries,
    population: int,
    options: FitOptions,
    outlook: dict[str, Any],
    shared: SharedTrend | None,
    task: Task | None,
) -> Result:
    fit = fit_with(series, population, options, BATCH_RUN, shared)
    answer = Answer.of(fit, **outlook)
    tables = {
        name: table.assign(region=series.region)[["region", *table]]
        for name, table in tables_of(answer).items()
    }
    shown = answer.quantity("expected_cases")[: series.end + 28 * DAY].iloc[::-3]
    reported = answer.reported().query("kind in ['regular', 'incomplete']")
    return {
        "row": _headlines(answer),
        "tables": {name: csv_text(table) for name, table in tables.items()},
        "curve": _since(series.end, shown[list(LEVELS)].round(3)),
        "reports": _since(series.end, reported.set_index("date")[["per_day"]].round(2)),
        "basis": answer.basis()[-1:],
        "rt_meaning": answer.rt_meaning(),
        "withheld": fit.why_no_level,
        "judged": fit.criterion[0] if fit.estimates_level else PAPER_SCALE,
        "criterion": answer.criterion(),
        "chances_ahead": answer.chances_ahead,
        "papers_record": answer.papers_record(),
        "caution": task and caution_of(fit, task),
        "quantiles": task
        and weekly_quantiles(fit, list(task.weeks.values()), task.levels).tolist(),
    }


def _row(place: Place, outcome: Result | str | None) -> dict[str, Any]:
    row: dict[str, Any] = {"region": place.region, "status": "failed", "message": ""}
    row |= {"name": place.name, "population": place.population}
    if outcome is None:
        message = "The populations table has no number as its population."
        return row | {"status": "unmatched", "message": message}
    if isinstance(outcome, str):
        return row | {"message": outcome}
    if "error" in outcome:
        return row | {"message": outcome["error"].removeprefix("InputError: ")}
    return row | outcome["row"]


def fit_many(
    source: Source,
    populations: Source,
    *,
    hub: str | PathLike[str] | None = None,
    team_model: str | None = None,
    horizon_one_days: int | None = None,
    resume_folder: str | PathLike[str] | None = None,
    scheduler: str | None = None,
    progress: bool = True,
    **options: Any,
) -> Batch:
    """Fit every region of a file that the populations table names. One failure stops no other.

    Parameters
    ----------
    source
        The path of a file of counts, or the table itself.
    populations
        A file or a DataFrame with a column `population`, and a name or code that the file shares.
    hub, team_model
        A hub's tasks.json, and the name to submit under. They add a submission.
    horizon_one_days
        From a round's date to the last day of its horizon 1, for a hub that does not settle that.
    resume_folder
        Where finished regions are kept, so that a second call does only what is missing.
    scheduler
        The address of a Dask cluster. By default the local cores are used.
    progress
        Whether to show a progress bar.
    **options
        Those of `read_cases` and of `fit`, and until, reopen (one date or several), reopen_rise,
        reopen_days and reopen_rt.

    Returns
    -------
    Batch
        Its `regions` has each one's status and headline estimates, and `table` gives the rest.

    Examples
    --------
    >>> import sihc
    >>> from sihc_ext.region.batch.example import example_tables
    >>> cases, populations = example_tables()
    >>> list(sihc.fit_many(cases, populations).regions["region"])
    ['North', 'South']
    """
    plan = plan_batch(source, populations, hub, team_model, horizon_one_days, **options)
    return fit_plan(plan, Path(resume_folder) if resume_folder else None, scheduler, progress)


def fit_plan(
    plan: Plan, resume_folder: Path | None, scheduler: str | None, progress: bool = True
) -> Batch:
    """The fits of `fit_many`, and their submission if the plan has a hub's round."""
    people = {x.region: round(x.population) for x in plan.places if x.region in plan.series}
    first, fitting = next(iter(plan.series.values())), next(iter(plan.options.values()))
    stopped, notes, shared = plan.stopped, set(plan.notes), None
    current = {name: series for name, series in plan.series.items() if name not in stopped}
    if is_seasonal(first, fitting) and len(current) >= FEWEST_REGIONS:
        waves = waves_of(disease_of(first, fitting))
        if not (shared := shared_trend(current, people, waves, fitting.incomplete_days)):
            notes.add(NOT_SHARED)
    jobs = {
        name: (series, people[name], plan.options[name], plan.outlook)
        + ((shared, plan.task) if name in current else (None, None))
        for name, series in plan.series.items()
    }
    outcomes = plan.unreadable | run_batch(answer_region, jobs, resume_folder, scheduler, progress)

    results = {name: x for name, x in outcomes.items() if isinstance(x, dict) and "row" in x}
    table = pd.DataFrame(_row(place, outcomes.get(place.region)) for place in plan.places)
    withheld = {result["withheld"] for result in results.values()} - {""}
    for text in sorted(withheld) if first.measure == "cases" and fitting.is_covid else ():
        warnings.warn(text, FitWarning, stacklevel=3)
    batch = Batch(
        table, results, plan.absent, notes=tuple(sorted(notes | withheld)), stopped=stopped
    )
    if not (task := plan.task):
        return batch
    rows, lines = submission_of(task, plan.codes, table, results, stopped)
    submission = None if rows is None else (task.file_name, rows)
    return replace(
        batch, submission=submission, notes=(*batch.notes, *lines), round_file=task.file_name
    )
