"""Find a region's rows, or its columns."""

from collections.abc import Callable

import pandas as pd

from sihc.errors import InputError
from sihc_ext.reading import words as vocabulary
from sihc_ext.reading.cell_text import is_numeric
from sihc_ext.reading.context import Reading
from sihc_ext.reading.labels import key, label_columns
from sihc_ext.reading.names import MANY, listing, named_column, similar
from sihc_ext.reading.options import Options, settle
from sihc_ext.reading.subject.count_columns import count_columns
from sihc_ext.reading.words import names_a_code, names_a_place, plain, words


def _parents(text: str) -> list[str]:
    return [part.strip() for part in text.split(",")[1:]]


def _matches(
    table: pd.DataFrame,
    columns: list[str],
    region: str,
    names_in: Callable[[str], list[str]] = lambda text: [text],
) -> dict[str, pd.Series]:
    found, wanted = {}, key(region)
    for name in columns:
        spellings = [x for x in table[name].unique() if wanted in map(key, names_in(x))]
        if spellings:
            found[name] = table[name].isin(spellings)
    return found


def _rows_named(
    table: pd.DataFrame, labels: list[str], options: Options
) -> tuple[str, pd.Series] | None:
    """The column that holds the region, and its rows. "Orange, California" narrows the search."""
    region = options.region or ""
    searched = [named_column(table, options.region_column)] if options.region_column else labels
    found = _matches(table, searched, region)
    if not found and "," in region:
        inner, outer = (part.strip() for part in region.rsplit(",", 1))
        found = {
            name: rows & within
            for name, rows in _matches(table, searched, inner).items()
            for other, within in _matches(table, labels, outer).items()
            if other != name and (rows & within).any()
        }
    if not found:  # The state of "Orange, California" may have no column of its own.
        places = [x for x in searched if names_a_place(x) or options.region_column]
        found = _matches(table, places, region, _parents)
    if not found:
        return None
    column, rows = next(iter(found.items()))
    if not all(rows.equals(other) for other in found.values()):
        raise InputError(
            f"{region!r} names different places in the columns {listing(list(found))}. "
            + settle("region_column")
        )
    return column, rows


def _refuse_namesakes(table: pd.DataFrame, rows: pd.Series, column: str, region: str) -> None:
    """Orange County is in eight states, and they must not be summed."""
    for other in filter(names_a_place, table):
        if not names_a_code(other) and table[other].nunique() < table[column].nunique():
            parents = [name for name in table.loc[rows, other].unique() if name]
            # A parent holds other places too. A sub-region of this one does not.
            shared = set(parents) & set(table.loc[~rows, other])
            if len(shared) > 1 and len(shared) == len(parents):
                raise InputError(
                    f"{region!r} is in each of {listing(parents)}. Settle it with "
                    f'--region "{region}, {parents[0]}", or with its code.'
                )


def _own_columns(table: pd.DataFrame, region: str) -> dict[str, str]:
    """The columns that are headed by the region's name, and the rest of each heading."""
    if exact := [name for name in table if key(name) == key(region)]:
        return {exact[0]: exact[0] if words(exact[0]) & vocabulary.CASES else ""}
    own, named = {}, plain(region)
    for name in table:
        heading = plain(name)
        rest = heading.removeprefix(f"{named} ")
        if rest == heading and not heading.endswith(f" new {named}"):
            rest = heading.removesuffix(f" {named}")
        # The rest must say what is counted, or Virginia would take West Virginia's column.
        counted = words(rest) <= vocabulary.UNDERSTOOD | vocabulary.OTHER_MEASURES
        if rest != heading and counted and is_numeric(table[name]):
            own[name] = rest
    return own


def _refuse_columns_of_places(table: pd.DataFrame, region: str) -> None:
    """Where each place may have a column, the file's total must not pass for the region."""
    counts = [x for x in count_columns(table) if not vocabulary.names_another_measure(x)]
    counts = [x for x in counts if not (vocabulary.names_a_group(x) or x.startswith("column "))]
    unexplained = [name for name in counts if not words(name) <= vocabulary.UNDERSTOOD]
    some_are_cases = words(" ".join(unexplained)) & vocabulary.CASES
    if len(unexplained) > 1 or (len(counts) > 1 and some_are_cases):
        raise InputError(
            f"There is no region {region!r} in the file, but one of its columns of counts may be "
            f"that region's: {listing(counts, MANY)}. {settle('cases_column')}"
        )


def select_region(
    table: pd.DataFrame, reading: Reading
) -> tuple[pd.DataFrame, str, dict[str, str]]:
    """The region's rows, its name, and its own columns if the file has some for each region."""
    options = reading.options
    labels, region = label_columns(table, options), options.region
    places = [name for name in labels if names_a_place(name)]
    if options.region_column:
        places = [named_column(table, options.region_column)]
    names = {name: [x for x in table[name].unique() if x] for name in labels}
    if region is None:
        several = [name for name in places if len({key(x) for x in names[name]}) > 1]
        if several and options.counts == "rows":
            reading.note(
                "region", "Counted the rows of every region. --region picks one.", "region"
            )
        elif several and options.duplicates != "sum":
            shown = min(several, key=lambda name: (names_a_code(name), len(names[name])))
            raise InputError(
                f"The file has several regions: {listing(names[shown])}. {settle('region')} "
                "For the total of them all, use --duplicates sum."
            )
        single = [name for name in places if not (names_a_code(name) or name in several)]
        single = [name for name in single if "type" not in words(name)]
        return table, names[single[0]][0] if single else "", {}

    if found := _rows_named(table, labels, options):
        column, rows = found
        _refuse_namesakes(table[labels], rows, column, region)
        reading.note("region", f"Found {region!r} in the column {column!r}.", "region_column")
        spelling = table.loc[rows, column].iloc[0]
        as_given = is_numeric(table[column]) or "," in region or key(spelling) != key(region)
        return table[rows], region if as_given else spelling, {}
    if options.counts != "rows" and (own := _own_columns(table, region)):
        return table, next((name for name in own if key(name) == key(region)), region), own
    headings = [] if options.cases_column or options.counts == "rows" else list(table)
    close = similar(region, [*(x for values in names.values() for x in values), *headings])
    if headings and not (close or places):
        _refuse_columns_of_places(table, region)
    if close or places:
        hint = (
            f"Did you mean {listing(close)}?" if close else f"It has {listing(names[places[0]])}."
        )
        raise InputError(f"There is no region {region!r} in the file. {hint}")
    reading.note("region", f"The file names no regions, so {region!r} is only a label.", "region")
    return table, region, {}
