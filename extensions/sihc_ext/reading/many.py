"""Every region of one file, matched to a table of populations."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import pandas as pd

from sihc.errors import InputError
from sihc_ext.reading.cell_text import is_numeric
from sihc_ext.reading.context import Reading
from sihc_ext.reading.dates.headings import date_headings
from sihc_ext.reading.files.opening import Source, opened
from sihc_ext.reading.labels import key, label_columns
from sihc_ext.reading.names import listing, named_column
from sihc_ext.reading.options import Options, settle
from sihc_ext.reading.reader import series_of
from sihc_ext.reading.words import names_a_code, plain, spaced
from sihc_ext.series.case_series import CaseSeries

Column = TypeVar("Column")
POPULATION = r"\b((tot)?pop|residents|inhabitants|einwohner|popolazione|poblacion)\b|population"


@dataclass(frozen=True, eq=False)
class Place:
    """One region's rows of the file, still unread."""

    region: str  # As the populations table spells it.
    name: str
    labels: dict[str, str]  # What each column of the populations table calls it.
    population: float  # NaN if that table has none.
    rows: pd.DataFrame
    reading: Reading

    def read(self) -> CaseSeries:
        reading = replace(self.reading, concerns=list(self.reading.concerns))
        return replace(series_of(self.rows, reading), region=self.region)


def _populations(source: Source) -> tuple[pd.DataFrame, pd.Series]:
    """The table's other columns, and its populations."""
    with opened(source, Reading(Options())) as table:
        numeric = [x for x in table if is_numeric(table[x])]
    # Under a plain heading, a row of text only leaves its own region unmatched.
    found = [x for x in table if re.fullmatch(POPULATION, plain(x))]
    found = found or [x for x in numeric if re.search(POPULATION, spaced(x))][:1]
    found = [x for x in found if x in numeric] or found
    if len(found) != 1:
        raise InputError(
            f"The populations table needs one column headed 'population'. It has {listing(list(table))}."
        )
    # People come in whole numbers, so a mark before exactly three digits groups thousands.
    digits = table[found[0]].str.replace(r"[,.'’\s](?=\d{3}(\D|$))", "", regex=True)
    return table.drop(columns=found), pd.to_numeric(digits, errors="coerce")


def _keys(cells: pd.Series) -> pd.Series:
    return cells.map({text: key(text) for text in cells.unique()})


def best_columns(matches: Mapping[Column, Mapping[Any, Any]]) -> list[Column]:
    """The one column that matches most places, or those that tie and disagree.

    `matches` has what each column would match each place to. A code that fits by chance, such as
    a district's number, must never decide for a single place.
    """
    found = {column: len(set(one.values())) for column, one in matches.items()}
    tied = [column for column, count in found.items() if count == max(found.values())]
    agree = all(matches[column] == matches[tied[0]] for column in tied)
    return tied[:1] if agree else tied


def _best_match(
    table: pd.DataFrame, known: pd.DataFrame, options: Options
) -> tuple[str | None, str]:
    """The file's column, or None for its headings, and the populations' column that shares most with it."""
    columns = label_columns(table, options)
    if options.region_column:
        columns = [named_column(table, options.region_column)]
    theirs: dict[str | None, set[str]] = {x: set(map(key, table[x].unique())) for x in columns}
    theirs[None] = set(map(key, table))
    ours = {
        x: set(_keys(known[x]).drop_duplicates(keep=False)) - {""}
        for x in label_columns(known, Options())
    }
    shared = {(a, b): len(theirs[a] & ours[b]) for a in theirs for b in ours}
    if not any(shared.values()):
        raise InputError(
            "The file and the populations table share no name or code. The file has the columns "
            f"{listing(columns)}, and the table {listing(list(known))}. Each region needs one row there."
        )
    tied = [pair for pair, count in shared.items() if count == max(shared.values())]
    places = table[list(dict.fromkeys(a for a, _ in tied if a))].drop_duplicates()
    matches = {}
    for a, b in tied:
        row_of = {its: row for row, its in _keys(known[b]).items() if its in ours[b]}
        keys = _keys(places[a]) if a else _keys(table.columns.to_series())
        matches[a, b] = keys.map(row_of).dropna().to_dict()
    if len(best := best_columns(matches)) > 1:
        pairs = " or ".join(f"{a or 'the headings'!r} to {b!r}" for a, b in best)
        one_column = len({a for a, _ in best}) == 1
        advice = (
            "Remove the wrong column from that table." if one_column else settle("region_column")
        )
        raise InputError(f"The file matches the populations by {pairs}, which disagree. {advice}")
    return best[0]


def _with_one_kind(places: list[Place]) -> list[Place]:
    """Daily or cumulative? A small region's few cases cannot show it, so the largest decides for all."""

    def told(place: Place, counts: str) -> Place:
        options = replace(place.reading.options, counts=counts)
        return replace(place, reading=replace(place.reading, options=options))

    largest = max(places, key=lambda place: place.population if place.population > 0 else 0)
    if largest.reading.options.counts is None:
        for counts in ("cumulative", "daily"):
            with suppress(InputError):
                guessed = largest.read()
                if not guessed.doubts and told(largest, counts).read().sha256() == guessed.sha256():
                    return [told(place, counts) for place in places]
    return places


def find_places(
    source: Source, populations: Source, options: Options
) -> tuple[list[Place], list[str]]:
    """The file's regions, and the populations' regions that the file lacks. The file is read once."""
    if options.region:
        raise InputError(
            "A batch fits every region in the populations table, so leave out --region."
        )
    known, people = _populations(populations)
    reading = Reading(options)
    with opened(source, reading) as table:
        column, own = _best_match(table, known, options)
    labels = label_columns(known, Options())
    texts = [
        x for x in labels if not (is_numeric(known[x]) or names_a_code(x)) and known[x].is_unique
    ]
    name_column = max(texts, key=lambda x: known[x].str.len().mean(), default=own)
    row_of = {its: row for row, its in _keys(known[own]).drop_duplicates(keep=False).items() if its}

    if column is None:
        groups = [(x, table) for x in table if key(x) in row_of or is_numeric(table[x])]
    else:
        keys = _keys(table[column])
        # pandas splits one block of objects far faster than a column of text for each day.
        if date_headings(table):
            table = pd.DataFrame(table.to_numpy(object), table.index, table.columns, dtype=object)
        groups = [
            (rows[column].iloc[0], rows) for its, rows in table.groupby(keys, sort=False) if its
        ]
    places = []
    for spelling, rows in groups:
        asked = replace(reading, options=replace(options, region=spelling, region_column=column))
        if (row := row_of.pop(key(spelling), None)) is None:
            places.append(Place(spelling, spelling, {}, float("nan"), rows, asked))
        else:
            about = dict(known.loc[row, labels])
            places.append(Place(about[own], about[name_column], about, people[row], rows, asked))
    return _with_one_kind(places), [known.loc[row, name_column] for row in row_of.values()]
