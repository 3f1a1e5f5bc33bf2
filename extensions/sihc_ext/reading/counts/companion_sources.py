"""Where a file may keep deaths and tests: in columns beside the cases, or in rows of their own."""

from dataclasses import replace
from typing import NamedTuple

from sihc.errors import InputError
from sihc_ext.reading import words as vocabulary
from sihc_ext.reading.cell_text import is_missing
from sihc_ext.reading.context import Reading
from sihc_ext.reading.counts.dropouts import LARGE_SHARE
from sihc_ext.reading.counts.grid import Counted, Grid
from sihc_ext.reading.dates.shapes import LineList, Shape, Triangle, Wide
from sihc_ext.reading.rows.selection import Selection, other_measures, select_other
from sihc_ext.reading.subject.count_columns import count_columns
from sihc_ext.series.case_series import CaseSeries


class Cases(NamedTuple):
    """The cases, and how they were read, so that deaths and tests can be read alike."""

    series: CaseSeries
    shape: Shape
    selection: Selection
    name: str  # Of their column, or the label of their columns in a wide table.
    grid: Grid


class Source(NamedTuple):
    """A column, or a measure that has rows of its own."""

    name: str
    label: str  # What it counts, or nothing if it is read only when an option names it.
    column: str | None = None  # That marks the measure's rows.


def counts_in(source: Source, cases: Cases, reading: Reading) -> Counted:
    """The source's cells, for the sub-regions that the cases were summed from."""
    units, name, heading = cases.selection.units, source.name, source.name
    if source.column:
        units = select_other(cases.shape, source.column, source.name, reading).units
        name, heading = cases.name, f"{cases.name} {vocabulary.without_totals(source.name)}"
        if not units.isin(cases.selection.units).all():
            raise InputError("its sub-regions or groups are not those of the cases")
    cells, sizes = cases.shape.cells(units, name, reading), cases.grid.counts.sum()
    is_empty = is_missing(cells["text"]).all()
    if "" not in sizes or len(sizes) > 1:  # Otherwise the cases were of one unit on every date.
        cells = cells[cells["unit"].isin(sizes.index)]
        given = cells["unit"][~is_missing(cells["text"])]
        if not is_empty and sizes[~sizes.index.isin(given)].sum() > LARGE_SHARE * sizes.sum():
            raise InputError("it has no counts for some of the sub-regions or groups of the cases")
    return replace(cases.grid.counted, cells=cells, heading=heading)


def _qualifiers(heading: str) -> set[str]:
    """The words that narrow a heading to a part, such as a borough or a sex."""
    bland = vocabulary.UNDERSTOOD | vocabulary.COUNT_WORDS | {"viral", "pcr", "lab"}
    return vocabulary.words(heading) - bland


def _in_columns(cases: Cases) -> list[Source]:
    table, own = cases.selection.table, cases.selection.own_columns
    if isinstance(cases.shape, Wide):
        return [Source(x, x) for x in cases.shape.other_labels()]
    others, part = [x for x in table if x != cases.name], _qualifiers(cases.name)
    if cases.name in own:
        return [Source(x, own.get(x, "")) for x in others]
    # Where the cases are those of one borough or one sex, and other columns have the rest, plain
    # "deaths" are those of everyone. Only a heading with the same qualifiers belongs to the cases.
    rivals = count_columns(table[others]) if part else []
    if all(vocabulary.names_another_measure(x) or _qualifiers(x) == part for x in rivals):
        return [Source(x, x) for x in others]
    labels = {x: " ".join(w for w in vocabulary.spaced(x).split() if w not in part) for x in others}
    return [Source(x, labels[x] if part <= vocabulary.words(x) else "") for x in others]


def sources_beside(cases: Cases) -> list[Source]:
    if isinstance(cases.shape, LineList | Triangle):
        return []
    measures = other_measures(cases.shape, cases.selection)
    # On the rows of one measure, a column of deaths may hold only a part of them.
    columns = [Source(x.name, "") if measures else x for x in _in_columns(cases)]
    return [Source(x, x, column) for x, column in measures.items()] + columns
