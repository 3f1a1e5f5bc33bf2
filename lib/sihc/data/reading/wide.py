"""A table with a column for each day or week."""

from functools import cache, partial

import numpy as np
import pandas as pd

from sihc.data.reading import words as vocabulary
from sihc.data.reading.context import Reading
from sihc.data.reading.counts.companion_sources import Source, in_rows, like_the_cases
from sihc.data.reading.counts.companions import with_companions
from sihc.data.reading.counts.running_totals import Counted, tally
from sihc.data.reading.dates.periods import read_dates
from sihc.data.reading.dates.versions import refuse_as_of
from sihc.data.reading.files.merged_cells import fill_outline
from sihc.data.reading.names import listing
from sihc.data.reading.options import settle
from sihc.data.reading.rows import regions, strata
from sihc.data.reading.subject import measures
from sihc.data.series import CaseSeries
from sihc.errors import InputError


def stacked(table: pd.DataFrame, columns: list[str], units: pd.Series) -> pd.DataFrame:
    """A row for each cell of `columns`, with its row number, its unit and its text."""
    return pd.DataFrame(
        {
            "row": np.repeat(table.index, len(columns)),
            "unit": np.repeat(units.to_numpy(), len(columns)),
            "text": pd.Series(table[columns].to_numpy().ravel(), dtype=str),
        }
    )


def _one_label(periods: dict[str, tuple[str, str]], reading: Reading) -> tuple[list[str], str]:
    """The columns to read, where each date may have one for cases and one for deaths."""
    by_label: dict[str, list[str]] = {}
    for name, (label, _) in periods.items():
        by_label.setdefault(label, []).append(name)
    labels = list(by_label)
    if (chosen := measures.choose_measure(labels, "The header", reading)) is not None:
        return by_label[chosen], chosen
    if len({text for _, text in periods.values()}) < len(periods):
        raise InputError(f"Each date has columns for {listing(labels)}. {settle('cases_column')}")
    return list(periods), labels[0]


def _dates_of(
    days: list[str], label: str, periods: dict[str, tuple[str, str]], reading: Reading
) -> pd.Series:
    texts = pd.Series([periods[day][1] for day in days])
    dates = read_dates(texts, f"{label} week" if texts.str.len().max() <= 2 else label, reading)
    if dates.hasnans:
        raise InputError(f"The heading {days[dates.isna().argmax()]!r} is not a date.")
    return dates


def read_wide(
    table: pd.DataFrame, periods: dict[str, tuple[str, str]], reading: Reading
) -> CaseSeries:
    """`periods` has the other words and the date or week of each dated heading."""
    options = reading.options
    refuse_as_of(reading)
    if options.counts == "rows":
        raise InputError("The file has a column for each date, so leave out --counts rows.")
    days, label = _one_label(periods, reading)
    dates = _dates_of(days, label, periods, reading)
    reading.note("layout", f"The dates are the headings of {len(days)} columns.")
    about = table.loc[(table[days] != "").any(axis=1)].drop(columns=list(periods)).astype(str)
    if not len(about):
        raise InputError("The table has no counts: every cell is empty.")
    about = all_measures = fill_outline(about, None, reading)
    about, measure = measures.select_measure(about, reading)
    about, region, _ = regions.select_region(about, reading)
    about = measures.only_cases(about, reading)
    units, labels = strata.units_of(about, options)

    def cells_of(part: pd.DataFrame, its_units: pd.Series) -> pd.DataFrame:
        cells = stacked(table.loc[part.index], days, its_units)
        return cells.assign(date=np.tile(dates, len(part)))

    heading = f"{label} {vocabulary.without_totals(measure)}".strip()
    cases = tally(Counted(cells_of(about, units), labels, region, heading), reading)

    def labelled(other: str) -> Counted:
        names = [name for name in periods if periods[name][0] == other]
        its_dates = np.tile(_dates_of(names, other, periods, reading.trial()), len(about))
        cells = stacked(table.loc[about.index], names, units).assign(date=its_dates)
        return like_the_cases(Counted(cells, labels, region, other), units, cases)

    @cache
    def sources() -> list[Source]:
        others = dict.fromkeys(periods[name][0] for name in periods if name not in days)
        beside = [Source(x, x, partial(labelled, x)) for x in others]
        return beside + in_rows(all_measures, label, cells_of, cases, reading)

    return with_companions(cases, sources, reading)
