"""Bind a stated model to a user's data: a series of cases, or a table with a column `date`."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from sihc.counts import DAY, Counts, Date, as_date
from sihc.errors import InputError
from sihc_ext.region.checks import checked_population
from sihc_ext.series.case_series import CaseSeries
from sihc_ext.series.suitable import check_for_paper_model, check_series, day_of_intervention
from sihc_ext.stated.arguments import nearest
from sihc_ext.stated.checking import try_days
from sihc_ext.stated.epidemic import at_guess
from sihc_ext.stated.files import ModelSource, read_model
from sihc_ext.stated.model import StatedModel
from sihc_ext.stated.observations import CASES, TOTAL, days_of
from sihc_ext.stated.statement import Compartments, explaining

Data: TypeAlias = Counts | pd.DataFrame


def covariate_columns(statement: type[Compartments]) -> list[str]:
    return [] if isinstance(statement.covariates, Mapping) else statement.names("covariates")


def counted_by(
    statement: type[Compartments], population: int, first: pd.Timestamp, last: pd.Timestamp
) -> list[str]:
    """The names that a model's noise has, which say what it needs of the data from `first` to `last`."""
    ones = pd.DataFrame(1.0, pd.date_range(first, last), covariate_columns(statement))
    nothing = Counts(pd.DatetimeIndex([first - DAY, last]), np.zeros(2, int))
    trial = StatedModel(statement, nothing, population, d=1, columns=ones)
    with explaining(statement):
        return list(try_days(at_guess(trial, trial.intervention_day), range(1, 2)))


def _by_date(frame: pd.DataFrame) -> pd.DataFrame:
    if "date" not in frame and not isinstance(frame.index, pd.DatetimeIndex):
        raise InputError(f"The table needs a column date. It has {', '.join(map(str, frame))}.")
    if frame.empty:
        raise InputError("The table is empty.")
    dates = pd.DatetimeIndex([as_date(x) for x in frame.get("date", frame.index)])
    return frame.drop(columns="date", errors="ignore").set_axis(dates).sort_index()


def _numbers(table: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """Those of these columns that the table has, as floats."""
    given = table[[name for name in names if name in table]]
    if len(given.columns) and given.index.has_duplicates:
        raise InputError(
            f"The table has several rows for {given.index[given.index.duplicated()][0]:%Y-%m-%d}. "
            "Give those of one region, with one row for each date."
        )
    numbers = given.apply(pd.to_numeric, errors="coerce").astype(float)
    for name in given:
        if (is_wrong := given[name].notna() & ~np.isfinite(numbers[name])).any():
            date = is_wrong.idxmax()
            raise InputError(
                f"{name} has {given.loc[date, name]!r} on {date:%Y-%m-%d}, which is not a number."
            )
    return numbers if len(numbers.columns) else numbers[:0]


def _of_a_table(
    frame: pd.DataFrame, statement: type[Compartments], population: int
) -> tuple[CaseSeries, pd.DataFrame]:
    """The series that spans the observations, and the columns that the model reads."""
    table, covariates = _by_date(frame), covariate_columns(statement)
    names = counted_by(statement, population, table.index[0], table.index[-1])
    observed = [name for name in names if name in table]
    if not observed and {CASES, TOTAL} & set(names):
        from sihc_ext.reading.reader import read_cases  # It is slow to import.

        cases = read_cases(frame.drop(columns=covariates, errors="ignore"))
        return cases, _numbers(table, covariates)
    hidden = statement.names("compartments") if observed else []
    if missing := [x for x in names if x not in (*observed, *hidden)]:
        raise InputError(
            f"{statement.__name__} observes {missing[0]}, and the table has no such column. It has "
            f"{', '.join(map(str, frame))}.{nearest(missing[0], map(str, table))}"
        )
    columns = _numbers(table, [*observed, *map(days_of, observed), *covariates])
    seen = columns[observed].dropna(how="all").index
    if seen.empty:
        raise InputError(f"The table has no value of {' or '.join(observed) or 'anything'} to fit.")
    if TOTAL in observed:
        totals = columns.pop(TOTAL).dropna()
        return CaseSeries(totals.index, totals.to_numpy()), columns
    covered = columns.filter(map(days_of, observed)).loc[seen[0]].max()
    dates = pd.date_range(seen[0] - int(np.fmax(covered, 1)) * DAY, seen[-1])
    cases = columns.reindex(dates).get(CASES, pd.Series(0.0, dates))
    return CaseSeries(dates, cases.fillna(0).clip(lower=0).cumsum().round().to_numpy()), columns


def bind(
    data: Data, population: Any, model: ModelSource, intervention: Date | None = None
) -> StatedModel:
    """The checked model of these data."""
    statement, people = read_model(model), checked_population(population)
    if isinstance(data, pd.DataFrame):
        series, columns = _of_a_table(data, statement, people)
    elif isinstance(data, Counts):
        series, columns = CaseSeries.of(data), pd.DataFrame(index=pd.DatetimeIndex([]))
    else:
        raise InputError("The data must be a CaseSeries, or a data frame with a column date.")
    fitted = series if CASES in columns else series.from_first_case()
    if not len(columns.columns):
        check_series(fitted, people)
    d = None if intervention is None else day_of_intervention(intervention, series, fitted.start)
    bound = StatedModel(statement, fitted, people, d, columns=columns)
    if TOTAL in bound.outline.observed:
        check_for_paper_model(fitted, f'Observe "{CASES}" instead, or choose other dates.')
    return bound
