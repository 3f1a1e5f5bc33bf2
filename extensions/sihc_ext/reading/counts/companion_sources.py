"""Where a file may keep deaths and tests: in columns beside the cases, or in rows of their own."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import pandas as pd

from sihc.data.series import CaseSeries
from sihc.errors import InputError
from sihc_ext.reading import words as vocabulary
from sihc_ext.reading.cell_text import is_missing, is_numeric
from sihc_ext.reading.context import Reading
from sihc_ext.reading.counts.dropouts import LARGE_SHARE
from sihc_ext.reading.counts.grid import Counted, Grid
from sihc_ext.reading.dates.shapes import LineList, Shape, Triangle, Wide
from sihc_ext.reading.rows import regions, strata
from sihc_ext.reading.rows.selection import Selection
from sihc_ext.reading.subject.count_columns import count_columns

MOST_MEASURES = 200  # A column with more values than this names something else.


@dataclass(frozen=True)
class Cases:
    """The cases, and how they were read, so that deaths and tests can be read alike."""

    series: CaseSeries
    shape: Shape
    selection: Selection
    name: str  # Of their column, or the label of their columns in a wide table.
    grid: Grid

    @cached_property
    def by_row(self) -> pd.Series:
        return self.grid.by_row()


@dataclass(frozen=True)
class Source:
    """A column or a measure. Its cells are gathered only if it is wanted."""

    name: str
    label: str  # The name, without that of the region.
    counted: Callable[[], Counted]
    automatic: bool = True  # If not, it is read only when an option names it.


def _like_the_cases(counted: Counted, units: pd.Series, cases: Cases) -> Counted:
    """Keep the sub-regions that the cases were summed from. `units` covers the cases' rows."""
    sizes = cases.by_row.groupby(units).sum()
    cells = counted.cells[counted.cells["unit"].isin(sizes.index)]
    given = cells["unit"][~is_missing(cells["text"])].unique()
    lacking = sizes[~sizes.index.isin(given)].sum() > LARGE_SHARE * sizes.sum()
    if lacking and not is_missing(counted.cells["text"]).all():
        raise InputError("it has no counts for some of the sub-regions or groups of the cases")
    return replace(counted, cells=cells)


def _qualifiers(heading: str) -> set[str]:
    """The words that narrow a heading to a part, such as a borough or a sex."""
    bland = vocabulary.UNDERSTOOD | vocabulary.COUNT_WORDS | {"viral", "pcr", "lab"}
    return vocabulary.words(heading) - bland


def _in_columns(cases: Cases, reading: Reading) -> list[Source]:
    """The columns beside those of the cases."""
    table, own, units = cases.selection.table, cases.selection.own_columns, cases.selection.units

    def gather(other: str) -> Counted:
        cells = cases.shape.cells(units, other, reading)
        counted = replace(cases.grid.counted, cells=cells, heading=other)
        return _like_the_cases(counted, units, cases)

    if isinstance(cases.shape, Wide):
        return [Source(x, x, partial(gather, x)) for x in cases.shape.other_labels()]
    others = [x for x in table if x != cases.name]
    if cases.name in own:
        return [Source(x, own.get(x, x), partial(gather, x), x in own) for x in others]
    # Where the cases are those of one borough or one sex, and other columns have the rest, plain
    # "deaths" are those of everyone. Only a heading with the same qualifiers belongs to the cases.
    part = _qualifiers(cases.name)
    rivals = [x for x in count_columns(table) if x != cases.name] if part else []
    rivals = [x for x in rivals if not vocabulary.names_another_measure(x)]
    if not any(_qualifiers(x) != part for x in rivals):
        return [Source(x, x, partial(gather, x)) for x in others]
    labels = {x: " ".join(w for w in vocabulary.spaced(x).split() if w not in part) for x in others}
    return [Source(x, labels[x], partial(gather, x), part <= vocabulary.words(x)) for x in others]


def _in_rows(whole: pd.DataFrame, cases: Cases, reading: Reading) -> list[Source]:
    """The other measures of a table with a row for each."""

    @cache
    def region_units(column: str) -> tuple[pd.DataFrame, pd.Series, pd.DataFrame]:
        table = regions.select_region(whole, reading.trial())[0]
        options = replace(reading.options, region_column=None)
        return table, *strata.units_of(table.drop(columns=column), options)

    def gather(column: str, kind: str) -> Counted:
        table, units, labels = region_units(column)
        its_units = units[table[column] == kind]
        if not its_units.isin(units[cases.selection.units.index]).all():
            raise InputError("its sub-regions or groups are not those of the cases")
        counted = replace(
            cases.grid.counted,
            cells=cases.shape.cells(its_units, cases.name, reading),
            labels=labels,
            heading=f"{cases.name} {vocabulary.without_totals(kind)}",
        )
        return _like_the_cases(counted, units, cases)

    sources, of_cases = [], vocabulary.words(cases.grid.counted.heading)
    for column in whole:
        kept = whole.loc[cases.by_row.index, column].unique()
        # Only the column that picked out the cases names measures. In any other, a value such as
        # "Test Valley" is a place.
        said = vocabulary.words(kept[0]) - vocabulary.TOTALS if len(kept) == 1 else set()
        if said and (said & vocabulary.CASES or said <= of_cases):
            kinds = [x for x in whole[column].unique() if x and x != kept[0]]
            if len(kinds) <= MOST_MEASURES and not is_numeric(whole[column]):
                sources += [Source(x, x, partial(gather, column, x)) for x in kinds]
    return sources


def sources_beside(cases: Cases, reading: Reading) -> list[Source]:
    if isinstance(cases.shape, LineList | Triangle):
        return []
    columns, whole = _in_columns(cases, reading), cases.selection.all_measures
    if whole is None:
        return columns
    # On the rows of one measure, a column of deaths may hold only a part of them.
    return _in_rows(whole, cases, reading) + [replace(one, automatic=False) for one in columns]
