"""The hypotheses that the newest reports may tell, each with its chance.

One snapshot cannot tell a real turn from late reports, or a surge from a backlog. So the fit
carries both readings, each by its chance, unless one is too unlikely to matter.
"""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from sihc.chains import one_blas_thread
from sihc.counts import DAY
from sihc.errors import InputError
from sihc_ext.region.adaptive.completeness import Completeness
from sihc_ext.region.late_reports.revisions import Ladder, from_revisions
from sihc_ext.region.late_reports.shape import Evidence, weigh_tail
from sihc_ext.series.case_series import CaseSeries
from sihc_ext.series.concerns import Concern, Cost
from sihc_ext.series.reports import BACKLOG_LEAST, WEEKLY_DAYS

# Prior chances that the newest reports are well short. docs/incomplete-reports.md has the reasons.
USUALLY, SOMETIMES, NOW_AND_THEN, SELDOM = 0.9, 0.1, 0.05, 0.005
BACKLOG_CHANCE = 0.01
SUREST_OF_BACKLOG = 0.9  # An outbreak can start more abruptly than any bend allows.
SUREST_OF_SPREAD = 0.5  # Of a backlog over several days. In the tuning countries, most were surges.
PLAUSIBLE = 0.2  # From this chance on, a guess is named in a warning.
WORTH_CARRYING = 0.04  # A shortfall this likely moves the 95% interval, so it is fitted too.
RULED_OUT = 0.025  # The file's own hypothesis is kept while it could move a 95% interval.

RELATIVE_SD, NEWEST_SD, OLDEST_SD = 0.35, 0.3, 0.1  # Of a guessed log share: see `_loosely`.
PERSISTENCE_DAYS = 4.0
WORTH_NAMING = math.log(0.9)  # A message names the reports that lack more than this.
WORTH_CALLING_A_JUMP = math.log(1.5)
WORTH_SAYING = 0.97  # Revisions that leave the last week more complete than this go unmentioned.
FEWEST_COMPLETE = 3
STALE_DAYS = 7
OPTION = "--incomplete-days"
IN_PYTHON = "(in Python, incomplete_days=)"


class Hypothesis(NamedTuple):
    name: str
    completeness: Completeness = Completeness()
    chance: float = 1.0


AS_REPORTED = Hypothesis("as reported")


class Verdict(NamedTuple):
    hypotheses: tuple[Hypothesis, ...] = (AS_REPORTED,)  # The last one changes the most reports.
    concerns: tuple[Concern, ...] = ()


def _incomplete(text: str, cost: Cost = Cost.CAUTION) -> Concern:
    return Concern("incomplete", text, "incomplete_days", cost)


def _ages(regular: pd.DataFrame) -> np.ndarray:
    return (regular["date"].iloc[-1] - regular["date"]).dt.days.to_numpy()


def _loosely(log_share: np.ndarray, regular: pd.DataFrame, reach: int) -> Completeness:
    """A prior so wide that the counts which suggested it are not used twice."""
    ages = _ages(regular)
    inside = ages < reach
    least = np.interp(ages, [0, reach], [NEWEST_SD, OLDEST_SD])
    sd = np.hypot(RELATIVE_SD * log_share, least)
    return Completeness(
        tuple(log_share[inside].tolist()), tuple(sd[inside].tolist()), PERSISTENCE_DAYS
    )


def _first_day(rows: pd.DataFrame) -> pd.Timestamp:
    return rows["date"].iloc[0] - (rows["days"].iloc[0] - 1) * DAY


def _span(rows: pd.DataFrame) -> str:
    first, last = _first_day(rows), rows["date"].iloc[-1]
    return f"{last:%Y-%m-%d}" if first == last else f"{first:%Y-%m-%d} to {last:%Y-%m-%d}"


def _as_told(series: CaseSeries, days: int) -> Verdict:
    regular = series.regular_reports
    reach = days - (series.end - regular["date"].iloc[-1]).days
    if reach <= 0:
        return Verdict()
    if (_ages(regular) >= reach).sum() < FEWEST_COMPLETE:
        raise InputError(
            f"{days} incomplete days leave under {FEWEST_COMPLETE} complete reports. "
            f"Lower {OPTION} {IN_PYTHON}."
        )
    completeness = _loosely(weigh_tail(regular, reach).log_share, regular, reach)
    text = f"The counts of {_span(completeness.newest(regular))} are taken as incomplete, as you asked."
    return Verdict((Hypothesis("incomplete", completeness),), (_incomplete(text),))


def _by_revisions(versions: pd.DataFrame, regular: pd.DataFrame) -> Verdict:
    completeness = from_revisions(versions, regular, Ladder())
    hypotheses = (Hypothesis("as revised before", completeness),)
    rows = completeness.newest(regular).assign(share=np.exp(completeness.log_share))
    week = rows[rows["date"] > regular["date"].iloc[-1] - 7 * DAY]
    if not week["share"].mean() < WORTH_SAYING:
        return Verdict(hypotheses)
    text = (
        f"The newest counts are incomplete. By the revisions in the file's {versions.shape[1]} "
        f"versions, about {week['share'].mean():.0%} of those of {_span(week)} are in. The "
        "estimates allow for the rest."
    )
    return Verdict(hypotheses, (_incomplete(text),))


def chance_of_shortfall(series: CaseSeries) -> float:
    """Before the counts are seen, from what the file says of itself."""
    if series.versions is not None:
        return SELDOM  # Its revisions have had their say.
    if series.dated_by_event:
        return USUALLY
    weekly = series.regular_reports["days"].iloc[-1] >= WEEKLY_DAYS
    if weekly and series.measure == "admissions":
        return SELDOM  # They are usually nine tenths in, and a tenth is within a week's noise.
    return SOMETIMES if series.from_new_counts else NOW_AND_THEN


def _with_guess(known: Verdict, guess: Hypothesis) -> tuple[Hypothesis, ...]:
    (believed,) = known.hypotheses
    guess = guess._replace(completeness=believed.completeness.times(guess.completeness))
    if 1 - guess.chance < RULED_OUT:
        return (guess._replace(chance=1.0),)
    return believed._replace(chance=1 - guess.chance), guess


def _late_or_turning(
    series: CaseSeries, known: Verdict, evidence: Evidence, chance: float
) -> Verdict:
    regular, log_share = series.regular_reports, evidence.log_share
    guess = Hypothesis("incomplete", _loosely(log_share, regular, evidence.reach), chance)
    hypotheses = _with_guess(known, guess)
    short = regular[log_share <= max(WORTH_NAMING, log_share[-1])]
    if chance < PLAUSIBLE:
        return Verdict(hypotheses)
    if len(hypotheses) == 1:
        text = (
            f"The counts of {_span(short)} look incomplete: they dip faster than epidemics do, to "
            f"about {max(math.exp(log_share[-1]), 0.01):.0%} of the trend. Late reports, a part week or a "
            "holiday do this. The estimates allow for it, with wider intervals. If the counts are "
            f"final, give {OPTION} 0 {IN_PYTHON}."
        )
        return Verdict(hypotheses, (_incomplete(text),))
    days = (series.end - _first_day(short)).days + 1
    text = (
        f"The counts of {_span(short)} may be incomplete (a chance of {chance:.0%}), or may be "
        f"final, with any dip a real turn, so the answer spans both until you give {OPTION} "
        f"{days} or {OPTION} 0 {IN_PYTHON}."
    )
    return Verdict(hypotheses, (_incomplete(text, Cost.DATE),))


def _backlog_or_surge(
    series: CaseSeries, known: Verdict, evidence: Evidence, chance: float
) -> Verdict:
    regular = series.regular_reports
    jumping = regular[evidence.log_jump >= min(WORTH_CALLING_A_JUMP, evidence.log_jump.max())]
    reach = (regular["date"].iloc[-1] - jumping["date"].iloc[0]).days + 1
    chance = min(chance, SUREST_OF_SPREAD) if len(jumping) > 1 else chance
    guess = Hypothesis("backlog", _loosely(evidence.log_jump, regular, reach), chance)
    hypotheses, before = _with_guess(known, guess), _first_day(jumping) - DAY
    subject = "report of {} jumps" if len(jumping) == 1 else "reports of {} jump"
    text = (
        f"The {subject.format(_span(jumping))} to about {math.exp(evidence.log_jump.max()):.1f} times "
        f"the trend, which may be a backlog (a chance of {chance:.0%}) or the start of a surge, so the "
        f"answer spans both until you give --end {before:%Y-%m-%d} for a backlog or {OPTION} 0 "
        f"for a surge {IN_PYTHON}."
    )
    return Verdict(
        hypotheses, (*known.concerns, Concern("jump", text, "incomplete_days", Cost.DATE))
    )


def _by_shape(series: CaseSeries, known: Verdict) -> Verdict:
    """Add the likelier guess to what is `known`, if it is likely enough."""
    evidence = weigh_tail(series.regular_reports)
    late, prior = 0.0, chance_of_shortfall(series)
    if not known.concerns:  # Or the dip is explained already.
        late = float(expit(logit(prior) + evidence.for_shortfall))
    backlog = min(float(expit(logit(BACKLOG_CHANCE) + evidence.for_jump)), SUREST_OF_BACKLOG)
    if backlog >= PLAUSIBLE and backlog > late:
        return _backlog_or_surge(series, known, evidence, backlog)
    # Where a shortfall is seldom due, the counts alone have to make it plausible.
    if late >= (PLAUSIBLE if prior == SELDOM else WORTH_CARRYING):
        return _late_or_turning(series, known, evidence, late)
    return known


def _stale(series: CaseSeries) -> tuple[Concern, ...]:
    last = series.regular_reports["date"].iloc[-1]
    if (silence := (series.end - last).days) <= STALE_DAYS:
        return ()
    text = (
        f"The last {silence} days have no usable report, so the answer is a forecast. To answer "
        f"for {last:%Y-%m-%d} instead, use --end {last:%Y-%m-%d}."
    )
    return (Concern("stale", text, "end", Cost.DATE),)


def _recounted(series: CaseSeries) -> tuple[Concern, ...]:
    """A fall of over a day's cases in the last week, too recent to show what is counted now."""
    steps = pd.Series(np.diff(series.cumulative), series.dates[1:])
    week, regular = steps[steps.index > series.end - 7 * DAY], series.regular_reports.tail(7)
    fall, day = -week.min(), week.idxmin()
    if fall <= max(regular["cases"].sum() / regular["days"].sum(), BACKLOG_LEAST):
        return ()
    stood_still = day < series.end and not week[day + DAY :].any()
    text = (
        f"The total fell by {fall:,} on {day:%Y-%m-%d}{' and has stood still since' * stood_still}. "
        "That report is left out, but what is counted may have changed with it. To answer for the "
        f"time before, use --end {day - DAY:%Y-%m-%d}."
    )
    return (Concern("recounted", text, "end", Cost.CAUTION),)


def judge_newest(series: CaseSeries, incomplete_days: int | None = None) -> Verdict:
    """The user's word comes first, then the file's revisions, then the shape of the counts."""
    with one_blas_thread():
        if incomplete_days is not None:
            verdict = _as_told(series, incomplete_days)
        elif series.versions is None:
            verdict = _by_shape(series, Verdict())
        else:
            verdict = _by_shape(series, _by_revisions(series.versions, series.regular_reports))
    return verdict._replace(concerns=(*verdict.concerns, *_stale(series), *_recounted(series)))
