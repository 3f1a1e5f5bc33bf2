"""What a series can answer for. A level and a date need COVID-19's cases, from the years of testing.

The reader says what a file's names reveal. This adds what the dates and the user's options say.
"""

from dataclasses import replace

import pandas as pd

from sihc_ext.region.adaptive.renewal import OTHER_DISEASES, GenerationTime, usual_generation
from sihc_ext.region.options import FitOptions
from sihc_ext.series.case_series import CaseSeries
from sihc_ext.series.concerns import NO_GENERATION_TIME, ONLY_A_TREND, Concern, Cost

# The compartments' D_I, where it is not the paper's: serial intervals from Vink et al.
# (doi:10.1093/aje/kwu209). It shapes how growth fades, and the forecasts were tuned with it.
INFECTIOUS_DAYS = {"flu": 2.5, "rsv": 7.5}
FIRST_COVID_YEAR = 2020
LAST_TESTED_DAY = pd.Timestamp("2022-06-30")  # Then home tests took over, and few were reported.


def disease_of(series: CaseSeries, options: FitOptions) -> str | None:
    """The user's word, or else the file's. None is taken for COVID-19."""
    if named := options.disease or series.disease:
        return named
    return "other" if series.end.year < FIRST_COVID_YEAR else None


def generation_of(series: CaseSeries, options: FitOptions) -> GenerationTime:
    """The user's, or else the disease's. Where neither is known, R(t) is withheld."""
    if options.generation_days:
        return GenerationTime(options.generation_days, options.generation_sd)
    return usual_generation(disease_of(series, options), series.end)


def is_seasonal(series: CaseSeries, options: FitOptions) -> bool:
    """COVID-19's cases followed variants and testing, so they have a season only in later years."""
    if options.model != "adaptive":
        return False
    wintry = disease_of(series, options) in ("flu", "rsv")
    endemic = series.end > LAST_TESTED_DAY
    return series.measure != "cases" or wintry or (options.disease == "covid" and endemic)


def _of_the_dates(series: CaseSeries, options: FitOptions) -> list[Concern]:
    if series.end.year < FIRST_COVID_YEAR:
        text = f"The data end in {series.end.year}, before COVID-19 was counted. {ONLY_A_TREND}"
        return [Concern("before covid", text, cost=Cost.LEVEL)]
    if series.end > LAST_TESTED_DAY and not (options.surveys or options.level == "paper"):
        text = (
            "The data end after June 2022, when most infections were no longer tested or reported. "
            f"{ONLY_A_TREND} A survey (--prevalence or --serosurvey) gives a level. So does --level "
            "paper, but only by assuming that 65% of infections are confirmed."
        )
        return [Concern("little testing", text, "prevalence", Cost.LEVEL)]
    return []


def with_subject(series: CaseSeries, options: FitOptions) -> CaseSeries:
    """The series as the options describe it, with a concern for each result that it cannot give."""
    disease = disease_of(series, options)
    # The user's word replaces the reader's guess of the same thing.
    told = {name for name in ("disease", "signal") if getattr(options, name)}
    concerns = [x for x in series.concerns if not (x.cost == Cost.LEVEL and x.option in told)]
    measure = options.signal or series.measure
    explained = any(x.cost == Cost.LEVEL for x in concerns)
    if measure == "cases" and options.is_covid and not explained:
        concerns += _of_the_dates(series, options)
        if disease not in (None, "covid") and series.end.year >= FIRST_COVID_YEAR:
            text = f"The series is not of COVID-19. {ONLY_A_TREND}"
            concerns.append(Concern("other disease", text, "disease", Cost.LEVEL))
    if disease not in (None, "covid", *OTHER_DISEASES) and not options.generation_days:
        text = (
            "R(t) needs the disease's generation time: give --generation-days and --generation-sd."
        )
        if options.model == "paper":
            text += " The paper's model takes none, so use the adaptive one."
        concerns.append(Concern(NO_GENERATION_TIME, text, "generation_days", Cost.LEVEL))
    return replace(series, measure=measure, concerns=tuple(concerns))
