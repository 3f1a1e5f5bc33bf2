"""`sihc fit --model FILE.py`: read the columns that the model observes, fit it, and write the results."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from sihc.counts import DAY, Date, as_date
from sihc.errors import InputError
from sihc.projection import Reopening
from sihc_ext.common.replacing import together, write_files
from sihc_ext.reading.context import Reading
from sihc_ext.reading.counts.numbers import parse_counts
from sihc_ext.reading.dates.date_columns import date_column, no_dates_error, row_dates
from sihc_ext.reading.options import Options
from sihc_ext.reading.reader import opened, series_of
from sihc_ext.reading.words import plain
from sihc_ext.region.answer.files import OF_A_BATCH, OF_A_FIT
from sihc_ext.region.answer.report import PAGES, PICTURE_DPI
from sihc_ext.region.answer.scenarios import planned
from sihc_ext.region.answer.spoken import three_figures, with_span
from sihc_ext.stated.binding import Data, counted_by, covariate_columns
from sihc_ext.stated.checking import try_future
from sihc_ext.stated.fit import NO_COST, StatedFit
from sihc_ext.stated.model import StatedModel
from sihc_ext.stated.observations import CASES, DEATHS, days_of
from sihc_ext.stated.projection import ONLY_A_SHOCK
from sihc_ext.stated.statement import Compartments
from sihc_paper.plots.style import render, stamp
from sihc_paper.readable import csv_text

PROJECTED_DAYS = 56
OPTIONS_OF_A_TABLE = {"start", "end", "date_column", "date_order", "sheet", "encoding", "thousands"}
ANY_DAY = pd.Timestamp("2020-03-01")  # For a file that has its dates in its headings.


def read_data(file: Path, statement: type[Compartments], population: int, **options: Any) -> Data:
    """A file's cases, if those and the deaths are all that the model needs. Or else its own columns."""
    reading = Reading(Options(**options))
    with opened(file, reading) as table:
        trial, found = reading.trial(), date_column(table, reading.options)
        dates = row_dates(table, found.texts, trial).dropna() if found else pd.Series([ANY_DAY])
        covariates = covariate_columns(statement)
        names = [*counted_by(statement, population, dates.min(), dates.max()), *covariates]
        hidden = set(statement.names("compartments")) - set(table)
        if set(names) <= {CASES, DEATHS, *hidden}:
            return series_of(table, reading)
        if others := options.keys() - OPTIONS_OF_A_TABLE:
            raise InputError(
                f"--{others.pop().replace('_', '-')} is for a file of cases. This model reads its "
                f"own columns ({', '.join(names)}), from a file with one row for each date."
            )
        if not found:
            raise no_dates_error(table)
        wanted, trial.are_estimates = {plain(x): x for x in [*names, *map(days_of, names)]}, True
        frame = pd.DataFrame({"date": dates})
        for heading in table.columns.difference(found.names):
            name, cells = wanted.get(plain(heading)), table.loc[dates.index, heading]
            frame[name or heading] = parse_counts(cells, heading, trial) if name else cells
    first = as_date(options.get("start", dates.min()), "start date")
    last = as_date(options.get("end", dates.max()), "end date")
    observations = frame.columns.difference(["date", *covariates])
    frame.loc[~frame["date"].between(first, last), observations] = None
    return frame


def outlook_of(model: StatedModel, given: dict[str, Any]) -> tuple[pd.Timestamp, list[Reopening]]:
    """The last day and the reopenings, from --until and --reopen... It refuses bad ones before a fit."""
    end, dates = model.series.end, given.get("reopen", ())
    if dates and not model.observes_cases:
        raise InputError(NO_COST, "Leave out --reopen.")
    if not dates and given.keys() - {"until"}:
        raise InputError("A stated model reopens only on the dates that --reopen gives.")
    if "reopen_rise" in given:
        raise InputError(ONLY_A_SHOCK)
    until = given.get("until") or min([end + PROJECTED_DAYS * DAY, *model.last_covariate_dates])
    last, reopenings, _ = planned(end, None, **given | {"until": until})
    try_future(model, model.day(last))
    return last, reopenings if dates else []


def write_fit(
    fit: StatedFit, until: Date, reopenings: list[Reopening], notes: Sequence[str], folder: Path
) -> list[str]:
    """Write the report, the tables and the posterior, and give the lines of the summary."""
    tables = {"parameters": fit.summary(), "trajectories": fit.forecast(until)}
    if reopenings:
        tables["reopening"] = fit.reopening_cost(reopenings, until)
    end = fit.model.series.end
    last = tables["trajectories"].query("date == @end and quantity in ('infectious', 'rt')")
    last = last.assign(parameter=last["quantity"] + f" on {end:%Y-%m-%d}")
    rows = pd.concat([tables["parameters"], last]).to_dict("records")
    estimates = [(row["parameter"], with_span(row, three_figures)) for row in rows]
    lines = [fit.model.description(), *map(": ".join, estimates), str(fit.convergence)]
    figure = fit.plot(until)
    if fit.series.is_invented:
        stamp(figure, "invented")
        tables = {name: table.assign(data="invented") for name, table in tables.items()}
    picture = render(figure, dpi=PICTURE_DPI)
    page = PAGES.get_template("stated.html").render(
        fit=fit, estimates=estimates, picture=picture, notes=notes, tables=tables
    )
    texts = {f"{name}.csv": csv_text(table) for name, table in tables.items()}
    texts |= {"summary.txt": "\n".join([*fit.warnings, *lines, ""]), "report.html": page}
    with together(folder, outdated=OF_A_FIT + OF_A_BATCH) as scratch:
        fit.save(scratch / "posterior.nc")
        write_files(scratch, texts | {"overview.png": picture})
    return lines
