"""Which rows hold the wanted measure for the region, and which part of it is each for?"""

from dataclasses import dataclass, field, replace

import pandas as pd

from sihc_ext.reading import words as vocabulary
from sihc_ext.reading.context import Reading
from sihc_ext.reading.dates import strays
from sihc_ext.reading.dates.shapes import LineList, Shape
from sihc_ext.reading.rows import line_lists, regions, strata
from sihc_ext.reading.subject import measures, unlike, where


@dataclass(frozen=True)
class Selection:
    """One region's rows of one measure. A "unit" is a sub-region, an age band or another part."""

    table: pd.DataFrame
    region: str
    units: pd.Series  # The unit of each row.
    labels: pd.DataFrame  # What the file calls each unit, in each column that tells them apart.
    measure: str = ""  # As the file spells it, if a column names each row's measure.
    # Where each region has columns of its own: their headings, with and without its name.
    own_columns: dict[str, str] = field(default_factory=dict)


def select_rows(shape: Shape, reading: Reading) -> Selection:
    table = unlike.without_non_cases(where.keep_wanted(shape.table, reading), reading)
    if isinstance(shape, LineList):
        # Every row is a case, so there are no measures to choose from, and no totals to avoid.
        line_lists.check_rows_are_cases(table, shape.dates["date"], reading)
        table, region, _ = regions.select_region(table, reading)
        unlike.refuse_unlike(table, None, reading)
        unlike.doubt_unconfirmed(table, reading)
        return Selection(table, region, pd.Series("", table.index, dtype=str), pd.DataFrame())
    table, measure = measures.select_measure(table, reading)
    table, region, own_columns = regions.select_region(table, reading)
    table = measures.only_cases(table, reading)
    unlike.refuse_unlike(table, shape.dates, reading)
    strays.refuse_strays(shape.dates_in_order(table.index), reading)
    units, labels = strata.units_of(table, reading.options)
    return Selection(table, region, units, labels, measure, own_columns)


def other_measures(shape: Shape, selection: Selection) -> dict[str, str]:
    """The measures whose rows were left out, each with the column that names it."""
    found: dict[str, str] = {}
    for column in shape.table:
        own = shape.table.loc[selection.table.index, column].unique()
        # In any column but the one that picked out the counts, "Test Valley" is a place.
        picked = own[0] == selection.measure or vocabulary.words(own[0]) & vocabulary.CASES
        if len(own) == 1 and own[0] and picked:
            found |= {x: column for x in shape.table[column].unique() if x not in ("", own[0])}
    return found


def select_other(shape: Shape, column: str, measure: str, reading: Reading) -> Selection:
    """The same region's rows of one of its `other_measures`."""
    own, plain = reading.trial(), vocabulary.plain
    own.assume(where={x: y for x, y in own.options.where.items() if plain(x) != plain(column)})
    rows = shape.table[shape.table[column] == measure].drop(columns=column)
    return select_rows(replace(shape, table=rows), own)
