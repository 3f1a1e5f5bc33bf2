"""What a file counts: cases, admissions or deaths."""

import re

import pandas as pd

from sihc.errors import InputError
from sihc_ext.reading import words as vocabulary
from sihc_ext.reading.cell_text import is_numeric
from sihc_ext.reading.context import Reading
from sihc_ext.reading.dates.headings import DatedHeading
from sihc_ext.reading.labels import label_columns
from sihc_ext.reading.names import MANY, listing
from sihc_ext.reading.options import choose_rows, settle
from sihc_ext.reading.subject import diseases
from sihc_ext.reading.subject.count_columns import count_columns
from sihc_ext.reading.words import (
    CASES,
    MEASURE_HEADINGS,
    POSITIVES,
    measure_in,
    names_a_place,
    plain,
    words,
)
from sihc_ext.series.concerns import ONLY_A_TREND, Cost

MOST_KINDS, LONGEST_LABEL = 12, 30  # More values, or longer ones, are names or remarks.
_TITLES = re.compile(r"\b(deaths|admissions?|hospitali[sz]\w+|hosp|deces|todesfalle|mort)\b")
# A heading of only these words says that something is counted, and names nothing but cases.
_BLAND = vocabulary.UNDERSTOOD | vocabulary.COUNT_WORDS | MEASURE_HEADINGS
_BLAND |= {"column", "all", "nb", "nombre", "aantal", "numero", "obs", "to", "per", "day", "week"}


def _counts_cases(text: str) -> bool:
    other = vocabulary.names_another_measure(text) or vocabulary.names_a_rate(text)
    return bool(words(text) & (CASES | POSITIVES)) and not other


def choose_measure(kinds: list[str], where: str, advice: str, reading: Reading) -> str | None:
    """The one of several measures to read, or None if they are parts of one count."""
    wanted = plain(reading.options.cases_column or "")
    if named := [kind for kind in kinds if wanted and plain(kind) == wanted]:
        return named[0]
    counts = [kind for kind in kinds if not vocabulary.names_a_rate(kind)]
    if reading.options.signal == "admissions":
        admitted = [kind for kind in counts if measure_in(kind) == "admissions"]
        counts = vocabulary.without_occupancy(admitted) or counts
    cases = [kind for kind in counts if _counts_cases(kind)]
    cases = [kind for kind in cases if words(kind) & CASES] or cases
    others = [kind for kind in counts if vocabulary.names_another_measure(kind)]
    if len(kinds) == 1:
        return kinds[0]
    if len(counts) == 1:
        return counts[0]
    if len(cases) == 1 and (others or len(counts) < len(kinds)):
        return cases[0]
    distinct = others == kinds and any(map(measure_in, kinds))
    running = any(words(kind) & {"cum", "cumulative"} for kind in counts)
    if counts == kinds and not running and not (others and (cases or distinct)):
        return None
    if not counts:
        raise InputError(f"{where} has only rates or averages, and the models need counts.")
    offered = vocabulary.without_occupancy(counts)
    if vocabulary.names_occupancy(offered[0]):
        return offered[0]  # All are, and its refusal says why none will do.
    raise InputError(f"{where} has several measures: {listing(offered, MANY)}. {advice}")


def choose_label(headings: dict[str, DatedHeading], reading: Reading) -> str | None:
    """In a wide table, the label of the columns to read, or None to read them all."""
    labels = list(dict.fromkeys(dated.label for dated in headings.values()))
    options = reading.options
    wanted = labels if options.cases_column else diseases.only_of(labels, options.disease)
    chosen = choose_measure(wanted, "The header", settle("cases_column"), reading)
    if chosen is None and len({dated.period for dated in headings.values()}) < len(headings):
        raise InputError(f"Each date has columns for {listing(labels)}. {settle('cases_column')}")
    return chosen


def select_measure(table: pd.DataFrame, reading: Reading) -> tuple[pd.DataFrame, str]:
    """The rows of one measure, and its name, from a file with a column that names measures."""
    for name in table:
        named = words(name) - {"name", "case", "data"}
        if wanted := reading.options.wanted_in(name):
            if len(wanted) == 1 and vocabulary.quantity_in(wanted[0]) and not names_a_place(name):
                return table.drop(columns=name), table[name].iloc[0]
            if len(wanted) > 1:
                continue
        if named and named <= MEASURE_HEADINGS and not is_numeric(table[name]):
            kinds = [kind for kind in table[name].unique() if kind]
            # One --cases-column cannot pick both a measure and a column.
            advice = choose_rows(name) if count_columns(table)[1:] else settle("cases_column")
            if kinds and (kind := choose_measure(kinds, f"The column {name!r}", advice, reading)):
                if len(kinds) > 1:
                    reading.note(
                        "measure_rows", f"Kept the rows where {name!r} is {kind!r}.", "cases_column"
                    )
                    table = table[table[name] == kind]
                is_named = plain(kind) == plain(reading.options.cases_column or "")
                is_measure = vocabulary.quantity_in(kind) or vocabulary.names_another_measure(kind)
                if len(kinds) > 1 or is_named or is_measure:
                    return table.drop(columns=name), kind
    return table, ""


def only_cases(table: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """Drop the rows of deaths or tests, whatever the heading of the column that marks them."""
    for name in label_columns(table, reading.options):
        kinds = table[name].unique() if table[name].nunique() <= MOST_KINDS else []
        others = [kind for kind in kinds if vocabulary.names_another_measure(kind)]
        cases = [x for x in kinds if x not in others and words(x) & CASES]
        is_free = not reading.options.wanted_in(name)
        if is_free and others and len(cases) == 1 and len(cases[0]) < LONGEST_LABEL:
            reading.note("measure_rows", f"Kept the rows where {name!r} is {cases[0]!r}.")
            return table[table[name] == cases[0]]
    return table


def _may_not_be_cases(heading: str, title: str) -> bool:
    if quantity := vocabulary.quantity_in(heading):
        return quantity != "cases"
    if vocabulary.names_cases_abroad(heading) or words(title) & (CASES | POSITIVES):
        return False
    said = {word for word in words(heading) if not word.isdigit()}
    only_a_disease = said and all(map(diseases.named_in, said))
    return bool(only_a_disease or said - _BLAND)


def measure_of(heading: str, date_heading: str, reading: Reading) -> str:
    """A heading such as "value" says nothing, and then the dates' heading or the title may."""
    measure, source = measure_in(heading), heading.strip()
    if not measure and not words(heading) & (CASES | POSITIVES):
        measure, source = measure_in(date_heading), date_heading
        title = vocabulary.spaced(reading.title)
        if not measure and not words(title) & CASES and (match := _TITLES.search(title)):
            measure, source = measure_in(match[0]), reading.title
    if measure:
        reading.note(
            "measure",
            f"Took the counts as {measure}, not cases, from the name {source!r}.",
            "signal",
        )
    elif not reading.options.signal and _may_not_be_cases(heading, reading.title):
        reading.record(
            "may_not_be_cases",
            f"Nothing says that {heading!r} counts confirmed cases. {ONLY_A_TREND} If it does, "
            "say so with --signal cases. For hospital admissions, give --signal admissions.",
            "signal",
            Cost.LEVEL,
        )
    return measure or "cases"
