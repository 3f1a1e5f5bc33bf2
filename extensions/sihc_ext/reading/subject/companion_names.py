"""Which headings name all of a region's deaths, or all of its tests?

Every word must be known, since an unknown one may mark a rate, a result or a sub-group.
"""

import re

from sihc_ext.reading.words import CUMULATIVE, DAILY, FILLER, heading_words, plain

_NOUNS = {
    "deaths": re.compile(
        r"deaths?|dead|died|deceased|fatalities|dc|deces|morts|morti|deceduti|decessi|muertes"
        r"|muertos|mortes|fallecidos|fallecimientos|defunciones|obitos?|todesfa(ll|lle|elle)"
        r"|verstorbene?|gestorbene?|sterbefa(lle|elle)|overleden|overledenen|死亡者?数?"
    ),
    "tests": re.compile(
        r"tests?|tested|testing|tamponi|testati|pruebas|testes|testen|testungen|getestete?|getest"
        r"|depistages|検査(件?数)?"
    ),
}
_BLAND = {"counts", "to", "all", "wk", "nombre", "nb", "numero", "aantal", "di", "nuevas", "novas"}
_BLAND |= {"acumuladas", "cumule", "diarias"}
_PLAIN = {
    "deaths": _BLAND,
    "tests": _BLAND
    | {"results", "performed", "conducted", "done", "completed", "administered", "processed"}
    | {"realizadas", "realizados", "realises", "effettuati"},
}
# These narrow the count a little, so a heading without them comes first.
_NARROWER = {
    "deaths": {"confirmed", "confirmados", "confirmadas", "days", "nso", "ons"},
    "tests": {"viral", "virus", "pcr", "molecular", "diagnostic", "lab", "people", "persons"}
    | {"individuals", "encounters", "specimens", "samples", "casi"},
}


def mentions(heading: str, what: str) -> bool:
    return any(map(_NOUNS[what].fullmatch, heading_words(heading)))


def narrowness(heading: str, what: str) -> int | None:
    """0 for a plain heading of deaths or tests, more for a narrower one, and None for any other."""
    said = heading_words(heading)
    if not mentions(heading, what) or "%" in heading or ("date" in said and "by" not in said):
        return None
    if re.search(r"\+|[<>]", heading) or plain(heading).endswith(" again"):
        return None
    rest = {word for word in said if not _NOUNS[what].fullmatch(word)}
    rest -= CUMULATIVE | DAILY | FILLER | _PLAIN[what]
    if "days" in rest and not re.search(r"(28|60).?days", heading.lower()):
        return None
    return len(rest) if rest <= _NARROWER[what] else None
