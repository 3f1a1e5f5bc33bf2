"""Where a file may keep deaths and tests: in columns beside the cases, or in rows of their own."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial

import pandas as pd

from sihc.data.reading import words as vocabulary
from sihc.data.reading.cell_text import is_missing, is_numeric
from sihc.data.reading.context import Reading
from sihc.data.reading.counts.running_totals import Counted, Tally
from sihc.data.reading.rows import regions, strata
from sihc.data.reading.subject import count_columns as columns
from sihc.errors import InputError

MOST_MEASURES = 200
LARGE_SHARE = 0.05
Cells = Callable[[pd.DataFrame, pd.Series], pd.DataFrame]  # Of some rows, given their units.


@dataclass(frozen=True)
class Source:
    """A column or a measure. Its cells are gathered only if it is wanted."""

    name: str
    label: str  # The name, without that of the region.
    counted: Callable[[], Counted]
    automatic: bool = True


def like_the_cases(counted: Counted, units: pd.Series, cases: Tally) -> Counted:
    """Keep the sub-regions that the cases were summed from. `units` covers the cases' rows."""
    sizes = cases.by_row.groupby(units).sum()
    cells = counted.cells[counted.cells["unit"].isin(sizes.index)]
    given = cells["unit"][~is_missing(cells["text"])].unique()
    lacking = sizes[~sizes.index.isin(given)].sum() > LARGE_SHARE * sizes.sum()
    if lacking and not is_missing(counted.cells["text"]).all():
        raise InputError("it has no counts for some of the sub-regions or groups of the cases")
    return replace(counted, cells=cells)


def _qualifiers(heading: str) -> set[str]:
    bland = vocabulary.UNDERSTOOD | vocabulary.COUNT_WORDS | {"viral", "pcr", "lab"}
    return vocabulary.words(heading) - bland


def in_columns(
    table: pd.DataFrame, name: str, own: dict[str, str], gather: Callable[[str], Counted]
) -> list[Source]:
    """The columns beside the cases, which are in `name`."""
    others = [x for x in table if x != name]
    if name in own:
        return [Source(x, own.get(x, x), partial(gather, x), x in own) for x in others]
    # Beside the column of one borough or one sex, plain "deaths" are those of all.
    part = _qualifiers(name)
    rivals = [x for x in columns.count_columns(table) if x != name] if part else []
    rivals = [x for x in rivals if not vocabulary.names_another_measure(x)]
    if not any(_qualifiers(x) != part for x in rivals):
        return [Source(x, x, partial(gather, x)) for x in others]
    labels = {x: " ".join(w for w in vocabulary.spaced(x).split() if w not in part) for x in others}
    return [Source(x, labels[x], partial(gather, x), part <= vocabulary.words(x)) for x in others]


def in_rows(
    whole: pd.DataFrame, heading: str, cells_of: Cells, cases: Tally, reading: Reading
) -> list[Source]:
    """The other measures of a table with a row for each. `heading` is that of the counts."""

    @cache
    def region_units(column: str) -> tuple[pd.DataFrame, pd.Series, pd.DataFrame]:
        table = regions.select_region(whole, reading.trial())[0]
        options = replace(reading.options, region_column=None)
        return table, *strata.units_of(table.drop(columns=column), options)

    def gather(column: str, kind: str) -> Counted:
        table, units, labels = region_units(column)
        rows = table[table[column] == kind]
        if not units[rows.index].isin(units[cases.counted.cells["row"].unique()]).all():
            raise InputError("its sub-regions or groups are not those of the cases")
        counted = replace(
            cases.counted,
            cells=cells_of(rows, units[rows.index]),
            labels=labels,
            heading=f"{heading} {vocabulary.without_totals(kind)}",
        )
        return like_the_cases(counted, units, cases)

    sources = []
    for column in whole:
        kept = whole.loc[cases.by_row.index, column].unique()
        # Only the column that picked out the cases names measures. Test Valley is a place.
        said = vocabulary.words(kept[0]) - vocabulary.TOTALS if len(kept) == 1 else set()
        if said and (said & vocabulary.CASES or said <= vocabulary.words(cases.heading)):
            kinds = [x for x in whole[column].unique() if x and x != kept[0]]
            if len(kinds) <= MOST_MEASURES and not is_numeric(whole[column]):
                sources += [Source(x, x, partial(gather, column, x)) for x in kinds]
    return sources
