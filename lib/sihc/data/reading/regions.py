"""Find a region's rows, and tell its sub-regions apart."""

import pandas as pd

from sihc.data.reading import words as vocabulary
from sihc.data.reading.names import listing, named_column, similar
from sihc.data.reading.numbers import is_numeric
from sihc.data.reading.options import Options, settle
from sihc.data.reading.words import names_a_code, names_a_place, plain, words
from sihc.errors import InputError


def label_columns(table: pd.DataFrame, options: Options) -> list[str]:
    """The columns that name things, as opposed to counting them."""
    chosen = options.region_column and named_column(table, options.region_column)
    return [
        name
        for name in table
        if name == chosen
        or ((table[name] != "").any() and (names_a_place(name) or not is_numeric(table[name])))
    ]


def _key(text: str) -> str:
    """Spreadsheets turn the code 06037 into 6037 or 6037.0, and all three must match."""
    digits = text.removesuffix(".0")
    return digits.lstrip("0") or "0" if digits.isdigit() else plain(text)


def _matches(table: pd.DataFrame, columns: list[str], region: str) -> dict[str, pd.Series]:
    found = {}
    for name in columns:
        spellings = [value for value in table[name].unique() if _key(value) == _key(region)]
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


def select_region(
    table: pd.DataFrame, options: Options, notes: list[str]
) -> tuple[pd.DataFrame, str, str | None]:
    """The region's rows, its name, and its own column if the file has one for each region."""
    labels, region = label_columns(table, options), options.region
    places = [name for name in labels if names_a_place(name)]
    if options.region_column:
        places = [named_column(table, options.region_column)]
    names = {name: [x for x in table[name].unique() if x] for name in labels}
    if region is None:
        several = [name for name in places if len({_key(x) for x in names[name]}) > 1]
        if several and options.duplicates != "sum":
            shown = min(several, key=lambda name: (names_a_code(name), len(names[name])))
            raise InputError(
                f"The file has several regions: {listing(names[shown])}. {settle('region')}"
            )
        single = [name for name in places if not (names_a_code(name) or name in several)]
        return table, names[single[0]][0] if single else "", None

    if found := _rows_named(table, labels, options):
        column, rows = found
        _refuse_namesakes(table[labels], rows, column, region)
        notes.append(f"Found {region!r} in the column {column!r}.")
        spelling = table.loc[rows, column].iloc[0]
        return table[rows], region if is_numeric(table[column]) or "," in region else spelling, None
    for name in table:
        if _key(name) == _key(region):
            return table, name, name
    close = similar(region, [*(x for values in names.values() for x in values), *table])
    if close or places:
        hint = (
            f"Did you mean {listing(close)}?" if close else f"It has {listing(names[places[0]])}."
        )
        raise InputError(f"There is no region {region!r} in the file. {hint}")
    notes.append(f"The file names no regions, so {region!r} is only a label.")
    return table, region, None


def only_cases(table: pd.DataFrame, options: Options, notes: list[str]) -> pd.DataFrame:
    """Drop the rows of deaths or tests from a file that has one row for each measure."""
    for name in label_columns(table, options):
        kinds = table[name].unique() if table[name].nunique() <= 12 else []
        others = [kind for kind in kinds if words(kind) & vocabulary.OTHER_MEASURES]
        cases = [x for x in kinds if x not in others and words(x) & vocabulary.CASES]
        if others and len(cases) == 1 and len(cases[0]) < 30:
            notes.append(f"Kept the rows where {name!r} is {cases[0]!r}.")
            return table[table[name] == cases[0]]
    return table


def sub_regions(table: pd.DataFrame, options: Options) -> pd.Series:
    """A label for each row's sub-region or age band, the same for all when there is none."""
    places = [x for x in label_columns(table, options) if names_a_place(x)]
    places += [x for x in table if vocabulary.names_a_group(x) and not words(x) & vocabulary.CASES]
    labels = pd.Series("", table.index)
    for name in places:
        if (keys := table[name].map(_key)).nunique() > 1:
            labels += " " + keys
    return labels.str.strip()
