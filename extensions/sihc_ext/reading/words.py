"""What column headings and labels mean, in the languages that health agencies publish in."""

import re
import unicodedata
from functools import lru_cache


def _set(text: str) -> frozenset[str]:
    return frozenset(unicodedata.normalize("NFKD", text).split())  # As `plain` spells Korean.


CASES = _set(
    "case cases confirmed infections infected casi casos cas confirmados confirmes confermati "
    "falle faelle fall fallzahl gevallen contagi contagios anzahlfall neuinfektionen 확진자"
)
POSITIVES = _set("positive positives positivi positivos positifs detections")
CUMULATIVE = _set(
    "cumulative cumulated cum cumul total totals tot totale totales totali totaal running "
    "acumulados acumulado cumules kumulativ kumuliert gesamt 누계 누적"
)
# These can mean the total of all ages or places, as well as that of all days.
TOTAL_OF_ANY_KIND = frozenset({word for word in CUMULATIVE if word.startswith("tot")} | {"gesamt"})
DAILY = _set(
    "new daily weekly increase incident nuovi nuevos novos nouveaux neue neu nieuwe diarios "
    "neuinfektionen neuerkrankungen inc incid incidence newly 신규"
)
FILLER = _set(
    "number num no n of de count covid covid19 19 reported anzahl by specimen publish date"
)
INCIDENCE = _set("incidence inzidenz")
RATES = INCIDENCE | _set(
    "rate rates per percent percentage pct 100k 100000 million capita ratio avg average mean "
    "smoothed tasa taux tasso prop proportion rolling positivity"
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
UNDERSTOOD = CASES | POSITIVES | CUMULATIVE | DAILY | FILLER | {"again"}
COUNT_WORDS = CASES | POSITIVES | _set("count counts n value total observation anzahl confirm")
YEARS = _set("year yr jahr meldejahr annee ano anno jaar epiyear isoyear mmwryear 年")
_WEEK = re.compile(
    r"\b((epi|iso|mmwr|year)?(week|wk)(no|num|number)?|yearweek|kw|\w*woche|wochenbeginn|semaine"
    r"|semana|settimana|vecka|uge|uke)\b|週"
)
_MEASURES = {
    "deaths": re.compile(
        r"death|\b(dead|died|dc|mort|morts|morti|mortality|deces|obitos?)\b|fatal|deceased|deced"
        r"|decessi|muert|fallecid|defunc|todes|verstorben|gestorben|sterbe|overled|死亡"
    ),
    "admissions": re.compile(
        r"\bhosp|hospitali|admission|admitted|admissoes|inpatient|\b(icu|uci|rea|beds?)\b|intensiv"
        r"|ricover|ospedal|ingres[so]|internad|internac|krankenhaus|ziekenhuis|opname|ventilat"
        r"|^(new|total) in$|newadm|hosppats|icupats|beds\b|\badms?$|\bnew adms?\b|入院|重症"
    ),
}
# Counts that are no cases, even under a heading such as "recovered cases".
NOT_CASES = _set(
    "recovered recoveries tests tested testing tamponi testati specimens samples negative pending "
    "suspected visits consultations calls doses vaccinations vaccinated"
)
# A column with such a heading says what each row is about.
_SUBJECTS = {
    "diseases": _set("pathogen disease virus organism agent erreger krankheit maladie enfermedad"),
    "measures": _set(
        "target measure metric indicator signal indicateur indicador indikator outcome"
    ),
    "statuses": _set("status classification definition result statut clasificacion"),
}
_OF_A_SUBJECT = _set("name code id case data test final type")
MEASURE_HEADINGS = _SUBJECTS["measures"] | _set("type series variable")  # These also head parts.
_DAYS_SUMMED = re.compile(
    r"(?<!\d)(?<!within )(?<!lag )(?P<number>\d\d?|seven|fourteen) ?"
    r"(?:d|t|days?|tage?n?|jours|dias|giorni|dagen)(?:\b|sum|tot|count|case)(?! (?:ago|lag|delay))"
)
_ROLLING = re.compile(r"weekly|rolling|moving|glissant|\b(last|past|previous) week")
_PRESENT = re.compile(
    r"\bcurrent(ly)?\b(?! (week|day|year|season|month))|occup|census|\bactive\b|\bbed\b|beds\b"
    r"|\bin (hospital|icu|intensive)|\bon ventilat|hosppats|icupats|attualmente|\bbelegt"
    r"|\b(hosp|hospital|hospitali[sz]ed|icu) patients|\bpatients hospitali|inpatients\b"
)
_ARRIVING = re.compile(r"admi|newadm|\badms?\b|ingres|opname|aufnahme")
_COVERAGE = re.compile(
    r"(?=.*(\breporting\b|\bcoverage\b))"
    r".*(hospitals|facilities|sites|\blabs\b|laboratories|providers|admission|percent|pct|share)"
    r"|hosprep|^(reporting )?coverage$"
)
_VERSION = re.compile(r"\b(as ?of|issue|issued|version|vintage|snapshot|datenstand|release)\b")
_REPORT = re.compile(r"report|publi|notif|meld|declar|received|rapport")
_SURELY_EVENT = (
    r"specimen|sampl|onset|episode|collect|symptom|sintom|erkrank|prelev|preliev|muestra|coleta"
    r"|probenahme|entnahme|発症|採取"
)
_EVENT = re.compile(
    _SURELY_EVENT + r"|test|swab|\bref(erence)?\b|refdatum|\bevent|diagnos|infection|occurr"
    r"|statisti|of interest|\bfis\b"
)
_BY_EVENT = re.compile(
    _SURELY_EVENT + r"|(test|death|admission|diagnosis|reference|event) date"
    r"|date of (test|death|admission|diagnosis)"
)
CODES = _set("fips code id uid geoid zip zipcode codice codigo ags nuts iso")
TOTALS = _set("total totals sum all overall totale gesamt statewide nationwide todos")
_WHOLE = re.compile(
    r"(all|total|both|tous|toutes|alle|tutti|todas|ambos)( (ages?|sexes|genders?|groups|regions"
    r"|areas|persons|people|cases|counties|states|races))?|ensemble|insgesamt|gesamt|totaal|totale"
    r"|overall|todos|national|nationwide|statewide|citywide|world|全国|合計"
)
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


@lru_cache(maxsize=4096)  # A batch asks about the same headings for every region.
def spaced(heading: str) -> str:
    """A heading in plain words, with camelCase taken apart."""
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)
    apart = re.sub(r"(?i)(new|total|cumulative|cum|confirmed|daily)(?=cases)", r"\1 ", apart)
    return plain(re.sub(r"(?i)(?<=positive)(?=increase)|(?<=fips)|(?=fips)", " ", apart))


def words(heading: str) -> set[str]:
    return set(spaced(heading).split())


def heading_words(heading: str) -> set[str]:
    """The words of a heading of counts, with phrases such as "per day" reduced to one word."""
    text = re.sub(r"(?<=[a-z])(?=deaths|tests)|(?<=deaths)(?:28|60)", " ", spaced(heading))
    text = re.sub(r"\bper (day|week)\b", "new", text)
    text = re.sub(r"\bto date\b|\b(acumuladas|cumule)\b", "cumulative", text)
    return set(re.sub(r"\b(nuevas|novas|diarias)\b", "new", text).split())


def without_totals(label: str) -> str:
    """In a measure's name, "total" can mean all ages as well as all days."""
    return re.sub(r"(?i)total", "", label)


def measure_in(heading: str) -> str | None:
    """Either "deaths" or "admissions", if the heading speaks of one."""
    return next((x for x, pattern in _MEASURES.items() if pattern.search(spaced(heading))), None)


def quantity_in(label: str) -> str | None:
    """What a label says is counted, to tell whether two labels count the same thing."""
    said = words(label)
    if names_a_rate(label):
        return "rate"
    if other := measure_in(label) or (
        None if said & POSITIVES else min(said & NOT_CASES, default=None)
    ):
        return other
    return "cases" if said & (CASES | POSITIVES) else None


def subject_in(heading: str) -> str | None:
    """Whether a column's labels are "diseases", "measures" or "statuses", by its heading alone."""
    said = words(heading) - _OF_A_SUBJECT
    return next((kind for kind, names in _SUBJECTS.items() if said and said <= names), None)


def rolling_days_in(heading: str) -> int | None:
    """The 7 of "cases_last_7_days". Deaths "within 28 days" of a test are no sum."""
    if not (match := _DAYS_SUMMED.search(spaced(heading))) or names_an_average(heading):
        return None
    days = {"seven": 7, "fourteen": 14}.get(match["number"]) or int(match["number"])
    defines_deaths = measure_in(heading) == "deaths" and days in (28, 30, 60)
    return days if days > 1 and not defines_deaths else None


def names_an_average(heading: str) -> bool:
    return bool(words(heading) & {"avg", "average", "mean", "smoothed", "ma"})


def suggests_rolling(heading: str) -> bool:
    return bool(_ROLLING.search(spaced(heading))) and not names_an_average(heading)


def may_name_occupancy(heading: str) -> bool:
    """A heading such as "hospitalized" can mean new patients, or all who are there."""
    return measure_in(heading) == "admissions" and not _names_arrivals(heading)


def names_occupancy(heading: str) -> bool:
    return bool(_PRESENT.search(spaced(heading))) and not _names_arrivals(heading)


def without_occupancy(names: list[str]) -> list[str]:
    """Occupancy is offered only where there is nothing else, and then its own refusal says why."""
    return [name for name in names if not names_occupancy(name)] or names


def _names_arrivals(heading: str) -> bool:
    new_or_summed = (DAILY - {"daily", "weekly"}) | (CUMULATIVE - TOTAL_OF_ANY_KIND)
    return bool(words(heading) & new_or_summed or _ARRIVING.search(spaced(heading)))


def names_coverage(heading: str) -> bool:
    """How many hospitals or laboratories reported, or what share of them."""
    return bool(_COVERAGE.search(spaced(heading.replace("%", " percent "))))


def names_another_measure(heading: str) -> bool:
    return bool(words(heading) & OTHER_MEASURES or measure_in(heading))


def names_cases_abroad(heading: str) -> bool:
    """Words for cases that are inflected or run together, and so are not among `CASES`."""
    stems = r"fa(e)?lle|infe[ck]t|confirm|conferm|przypad|pripad|tapau|smitt|陽性|感染|確診|确诊"
    return bool(re.search(stems, spaced(heading)))


def names_counts(heading: str) -> bool:
    counting = CASES | POSITIVES | DAILY | CUMULATIVE | {"count", "counts", "i"}
    return bool(words(heading) & counting or measure_in(heading))


def names_cases_plainly(heading: str) -> bool:
    return words(heading) <= UNDERSTOOD and bool(words(heading) & (CASES | {"count"}))


def names_a_week(heading: str) -> bool:
    return bool(_WEEK.search(spaced(heading)))


def names_a_year(heading: str) -> bool:
    return bool(words(heading) & YEARS)


def names_a_period(heading: str) -> bool:
    counted = words(heading) & (CASES | POSITIVES | {"count"})
    dated = words(heading) & DATES or names_a_week(heading) or names_a_year(heading)
    return bool(dated and not counted)


def names_only_a_period(heading: str) -> bool:
    said = words(heading) - {"iso", "mmwr", "epi"}
    return said == {"month"} or (names_a_period(heading) and len(said) == 1)


def names_day_numbers(heading: str) -> bool:
    said = words(heading)
    return said == {"t"} or bool(said & (DATES | {"days"}) and not names_counts(heading))


def names_a_version(heading: str) -> bool:
    return bool(_VERSION.search(spaced(heading)))


def names_a_report(heading: str) -> bool:
    return bool(_REPORT.search(spaced(heading)))


def dates_by_event(date_heading: str, count_heading: str) -> bool:
    """Whether cases are dated by when they happened, and not by when they were reported."""
    by_event = _EVENT.search(spaced(date_heading)) or measure_in(date_heading)
    by_date = by_event and not names_a_report(date_heading)
    return bool(by_date or _BY_EVENT.search(spaced(count_heading)))


def names_a_total(label: str) -> bool:
    """Whether the whole of a label says that it is a total, as "All ages" does."""
    return bool(_WHOLE.fullmatch(plain(label)))


def mentions_a_total(text: str) -> bool:
    """A weaker sign, as in "Ontario total", for a row that is already suspected of being one."""
    return bool(words(text) & TOTALS)


def names_a_rate(heading: str) -> bool:
    if "%" in heading or "per100" in heading.lower():
        return True
    return bool(words(re.sub(r"(?i)per.?(day|week)", "", heading)) & RATES)


def may_name_counts(heading: str) -> bool:
    """Whether a heading of rates could also be one of counts, as "incidence" is to a modeller."""
    said = words(heading) & RATES
    return bool(said) and said <= INCIDENCE | {"rolling"} and not re.search("%|100", heading)


def names_a_code(heading: str) -> bool:
    return bool(words(heading) & CODES)


def names_a_place(heading: str) -> bool:
    counted = words(heading) & (CASES | POSITIVES | OTHER_MEASURES | DATES)
    if counted or subject_in(heading) or measure_in(heading) == "deaths" or names_a_period(heading):
        return False
    return names_a_code(heading) or bool(_PLACE.search(plain(heading)))


def names_a_group(heading: str) -> bool:
    """Age bands and the like, which add up as sub-regions do."""
    group = (
        "age(?!n)|sex|gender|alter|geschlecht|edad|leeftijd|geslacht|sesso|eta$|race|ethnic|strat"
    )
    return any(re.match(group, word) for word in words(heading))
