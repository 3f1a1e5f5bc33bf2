"""What column headings and labels mean, in the languages that health agencies publish in."""

import re
import unicodedata


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


CASES = _set(
    "case cases confirmed infections infected casi casos cas confirmados confirmes confermati "
    "falle faelle fall fallzahl gevallen contagi contagios anzahlfall neuinfektionen"
)
POSITIVES = _set("positive positives positivi positivos positifs")
CUMULATIVE = _set(
    "cumulative cumulated cum cumul total totals tot totale totales totali totaal running "
    "acumulados acumulado cumules kumulativ kumuliert gesamt"
)
DAILY = _set(
    "new daily weekly increase incident nuovi nuevos novos nouveaux neue neu nieuwe diarios "
    "neuinfektionen neuerkrankungen"
)
FILLER = _set(
    "number num no n of de count covid covid19 19 reported anzahl by specimen publish date"
)
RATES = _set(
    "rate rates per percent percentage pct incidence inzidenz 100k 100000 million capita ratio avg "
    "average mean smoothed tasa taux tasso"
)
OTHER_MEASURES = _set(
    "death deaths dead died fatal fatalities deceased recovered recoveries active current test tests "
    "tested testing hospital hospitalized hospitalised hospitalizations icu negative pending probable "
    "suspected population pop lat latitude long lon longitude year month week deceduti morti tamponi "
    "muertes fallecidos deces todesfalle"
)
DATES = _set(
    "date dates data datum fecha day dia jour giorno tag daterep time timestamp meldedatum"
)
CODES = _set("fips code id uid geoid zip zipcode codice codigo ags nuts iso")
TOTALS = _set("total all overall totale gesamt statewide nationwide todos")
_PLACE = re.compile(
    "state$|state |stato|estado|etat|provin|count(y|ies|ry|ries)|regi|city|distri|area|location|"
    "admin|munici|borough|kreis|land|canton|kanton|depart|comun|commun|name|geo|place|town|ward|"
    "prefect|zone|territor|jurisdiction|entity|nation|pais|pays|parish|combined key|^(ort|dep|reg)$"
)


def plain(text: str) -> str:
    """Lower case words without accents or punctuation, for comparing names."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", bare)) or text.strip()


def words(heading: str) -> set[str]:
    """The words of a heading, with camelCase taken apart."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)
    spaced = re.sub(r"(?i)(new|total|cumulative|cum|confirmed|daily)(?=cases)", r"\1 ", spaced)
    spaced = re.sub(r"(?i)(?<=positive)(?=increase)|(?<=fips)|(?=fips)", " ", spaced)
    return set(plain(spaced).split())


def names_a_rate(heading: str) -> bool:
    return "%" in heading or bool(words(re.sub(r"(?i)per.?(day|week)", "", heading)) & RATES)


def names_a_code(heading: str) -> bool:
    return bool(words(heading) & CODES)


def names_a_place(heading: str) -> bool:
    counted = words(heading) & (CASES | POSITIVES | OTHER_MEASURES | DATES)
    return not counted and (names_a_code(heading) or bool(_PLACE.search(plain(heading))))


def names_a_group(heading: str) -> bool:
    """Age bands and the like, which add up as sub-regions do."""
    return any(re.match("age|sex|gender|alter|geschlecht|edad", word) for word in words(heading))
