"""`sihc fit --model FILE.py`: read the columns that the model observes, fit it, and write the results."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from sihc.counts import DAY, as_date
from sihc.errors import InputError
from sihc.projection import SHOCK_DAYS, Reopening
from sihc_ext.common.replacing import together
from sihc_ext.reading.context import Reading
from sihc_ext.reading.counts.numbers import parse_counts
from sihc_ext.reading.dates.date_columns import date_column, no_dates_error, row_dates
from sihc_ext.reading.options import Options
from sihc_ext.reading.reader import opened, series_of
from sihc_ext.reading.words import plain
from sihc_ext.region.answer.files import OF_A_BATCH, OF_A_FIT
from sihc_ext.region.answer.report import PAGES, PICTURE_DPI
from sihc_ext.region.answer.spoken import three_figures
from sihc_ext.series.concerns import INVENTED
from sihc_ext.stated.binding import Data, counted_by, covariate_columns
from sihc_ext.stated.fit import StatedFit
from sihc_ext.stated.observations import CASES, DEATHS, days_of
from sihc_ext.stated.statement import Compartments
from sihc_paper.plots.style import render, stamp
from sihc_paper.readable import csv_text

PROJECTED_DAYS = 56
ANY_DAY = pd.Timestamp("2020-03-01")  # For a file that has its dates in its headings.


def read_data(file: Path, statement: type[Compartments], population: int, **options: Any) -> Data:
    """A file's cases, if those and the deaths are all that the model needs. Or else its own columns."""
    reading = Reading(Options(**options))
    with opened(file, reading) as table:
        trial, found = reading.trial(), date_column(table, reading.options)
        dates = row_dates(table, found.texts, trial).dropna() if found else pd.Series([ANY_DAY])
        names = [
            *counted_by(statement, population, dates.min(), dates.max()),
            *covariate_columns(statement),
        ]
        if set(names) <= {CASES, DEATHS, *statement.names("compartments")} - set(table).difference(
            [CASES, DEATHS]
        ):
            return series_of(table, reading)
        if others := options.keys() - {
            "start",
            "end",
            "date_column",
            "date_order",
            "sheet",
            "encoding",
            "thousands",
        }:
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
    first, last = (
        as_date(options.get(x, y), f"{x} date")
        for x, y in (("start", dates.min()), ("end", dates.max()))
    )
    frame.loc[
        ~frame["date"].between(first, last),
        frame.columns.difference(["date", *covariate_columns(statement)]),
    ] = None
    return frame


def write_fit(fit: StatedFit, folder: Path, notes: Sequence[str], **outlook: Any) -> list[str]:
    """Write the report, the tables and the posterior, and give the lines of the summary.

    `outlook` has the options --until and --reopen..., by their Python names.
    """
    model, reopen = fit.model, outlook.get("reopen", ())
    until = outlook.get("until") or min(
        [model.series.end + PROJECTED_DAYS * DAY, *model.last_covariate_dates]
    )
    shock = (
        outlook.get("reopen_days", SHOCK_DAYS),
        outlook.get("reopen_rt"),
        outlook.get("reopen_rise"),
    )
    tables = {"parameters": fit.summary(), "trajectories": fit.forecast(until)}
    if reopen:
        tables["reopening"] = fit.reopening_cost([Reopening(x, *shock) for x in reopen], until)
    elif outlook.keys() - {"until"}:
        raise InputError("A stated model reopens only on the dates that --reopen gives.")
    last = tables["trajectories"].query(
        "date == @model.series.end and quantity in ('infectious', 'rt')"
    )
    last = last.assign(parameter=last["quantity"] + f" on {model.series.end:%Y-%m-%d}")
    estimates = [
        (x.parameter, "{} ({} to {})".format(*map(three_figures, (x.median, x.lower, x.upper))))
        for x in pd.concat([tables["parameters"], last]).itertuples()
    ]
    lines = [
        model.description(),
        *(f"{name}: {text}" for name, text in estimates),
        str(fit.convergence),
    ]
    figure = fit.plot(until)
    if any(concern.kind == INVENTED for concern in fit.concerns):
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
        (scratch / "overview.png").write_bytes(picture)
        for name, text in texts.items():
            (scratch / name).write_bytes(text.encode())
    return lines
