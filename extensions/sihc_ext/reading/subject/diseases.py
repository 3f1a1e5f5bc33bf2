"""Which disease does a file count? Its headings, its labels or its name may say."""

import re
from collections.abc import Iterable

import pandas as pd

from sihc_ext.reading.context import Reading
from sihc_ext.reading.labels import label_columns
from sihc_ext.reading.words import names_a_place, names_another_measure, spaced, subject_in
from sihc_ext.series.concerns import ONLY_A_TREND, Cost

# "c19", "confflu" and "rsv" also stand inside run-together headings, as "totalconfc19newadm".
_KNOWN = {
    "covid": re.compile(
        r"covid|sars ?(co ?v|2)|(?<!seasonal )(?<!human )coronavirus|\bcorona\b|\bn ?co ?v\b|c19"
        r"|新型コロナ"
    ),
    "flu": re.compile(
        r"(?<!para)(?<!para )influenza(?!e| ?like)|(\b|conf)flu(\b|sight|view|net|surv|new|hosp|pat)"
        r"|\b(grippe|gripe|griep)\b|インフルエンザ|流感"
    ),
    "rsv": re.compile(r"rsv|\bvrs\b|syncytial|sincicial|sincitial"),
}
_OTHERS = re.compile(
    r"\b(measles|rougeole|masern|sarampion|sarampo|morbillo|mazelen|mumps|rubella|ebola|evd|marburg"
    r" virus|lassa|mpox|monkey ?pox|chicken ?pox|varicella|dengue|zika|chikungunya|malaria|yellow"
    r" fever|west nile|cholera|colera|typhoid|pertussis|whooping|coqueluche|keuchhusten|diphtheria"
    r"|polio\w*|meningitis|meningococc\w+|hepatitis|tuberculosis|tb|hiv|syphilis|gonorrh\w+"
    r"|chlamydia|salmonell\w+|campylobacter\w*|shigell\w+|legionell\w+|lyme|plague|scarlet fever"
    r"|hfmd|mers|sars(?! ?(co ?v|2))|(noro|rota|adeno|rhino|entero|metapneumo)virus|h ?mpv"
    r"|para ?influenza|mycoplasma|ili|sari|influenza ?like|(seasonal|human) coronavirus\w*)\b"
)
NAMING_SHARE = 0.5  # Of the rows. A label that names a disease on fewer is a remark.


def named_in(text: str) -> set[str]:
    """Those of "covid", "flu" and "rsv" that the text names, or else any other disease's name."""
    said = spaced(text)
    known = {name for name, pattern in _KNOWN.items() if pattern.search(said)}
    return known or {match[0] for match in _OTHERS.finditer(said)}


def _as_option(name: str) -> str:
    return name if name in _KNOWN else "other"


def is_of(text: str, disease: str | None) -> bool:
    """Whether the text names this value of --disease, and no other."""
    return set(map(_as_option, named_in(text))) == {disease}


def is_of_another(text: str, disease: str | None) -> bool:
    named = set(map(_as_option, named_in(text)))
    return bool(disease and named and disease not in named)


def only_of(names: list[str], disease: str | None) -> list[str]:
    """The headings or labels that are for this disease, or all of them if none is."""
    return [name for name in names if is_of(name, disease)] or names


def named_by_rows(cells: pd.Series) -> set[str]:
    """The diseases that a column of labels names, if most of its rows name one."""
    sizes = cells.value_counts()
    naming = [text for text in sizes.index if named_in(text)]
    if sizes[naming].sum() <= NAMING_SHARE * len(cells):
        return set()
    return set().union(*map(named_in, naming))


def _first_naming(texts: Iterable[str]) -> tuple[str, str] | None:
    """The value of --disease that these texts agree on, and the first that names it."""
    naming = [text for text in texts if named_in(text)]
    named = {_as_option(name) for text in naming for name in named_in(text)}
    if not named or (len(named) > 1 and "covid" in named):
        return None
    return (named.pop() if len(named) == 1 else "other"), naming[0]


def disease_of(heading: str, table: pd.DataFrame, measure: str, reading: Reading) -> str | None:
    """The user's word, or else the file's. `heading` is that of the counts in `table`."""
    columns = [x for x in label_columns(table, reading.options) if not names_a_place(x)]
    labels = [text for x in columns if named_by_rows(table[x]) for text in table[x].unique()]
    # What stands nearest to the counts is believed first.
    own = _first_naming([heading]) or _first_naming(labels)
    if given := reading.options.disease:
        if own and own[0] != given:
            told = f"The counts were taken as --disease {given}, but the file has {own[1]!r}."
            reading.record("other_disease", told, "disease", Cost.CAUTION)
        return given
    # Another column of counts may be another disease's, but deaths or tests are those of the cases.
    beside = [name for name in table if names_another_measure(name)]
    farther = map(_first_naming, ([reading.title], reading.captions, beside))
    found = own or next(filter(None, farther), None)
    # Under a heading such as "pathogen", a name that is in no list here is still a disease's.
    unlisted = [
        x for name in columns if subject_in(name) == "diseases" for x in table[name].head(1) if x
    ]
    if not (found := found or next((("other", text) for text in unlisted), None)):
        return None
    disease, text = found
    if disease != "covid" and measure == "cases":
        told = f"{text!r} names a disease other than COVID-19. {ONLY_A_TREND}"
        told += "" if own else " --disease overrides this."
        reading.record("other_disease", told, "disease", Cost.LEVEL)
    elif disease != "covid":
        reading.note("disease", f"Took the disease from the name {text!r}.", "disease")
    return disease
