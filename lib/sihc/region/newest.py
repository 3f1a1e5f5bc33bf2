"""Judge the newest reports, so that they cannot swing the answer unannounced."""

import math
from numbers import Integral
from typing import NamedTuple

import numpy as np
import pandas as pd

from sihc.data.series import DAY, CaseSeries
from sihc.errors import InputError
from sihc.region.completeness import Completeness
from sihc.region.revisions import Ladder, from_revisions
from sihc.region.shortfall import weigh_tail
from sihc.sampling.chains import one_blas_thread

# docs/incomplete-reports.md says how these were chosen.
CONVINCING = math.log(3)  # A log Bayes factor.
CONVINCING_IF_DATED_BY_EVENT = math.log(0.5)
CONVINCING_JUMP = math.log(30)
RELATIVE_SD, NEWEST_SD, OLDEST_SD = 0.5, 0.5, 0.1
PERSISTENCE_DAYS = 4.0
WORTH_SAYING = 0.97  # Revisions that leave the last week more complete than this go unmentioned.
STALE_DAYS = 7
SETTLE = "--incomplete-days (in Python, incomplete_days=)"


class Verdict(NamedTuple):
    completeness: Completeness = Completeness()
    cautions: tuple[str, ...] = ()  # The model allows for these.
    doubts: tuple[str, ...] = ()  # These withhold the safe date.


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


def _span(rows: pd.DataFrame) -> str:
    first, last = rows["date"].iloc[0] - (rows["days"].iloc[0] - 1) * DAY, rows["date"].iloc[-1]
    return f"{last:%Y-%m-%d}" if first == last else f"{first:%Y-%m-%d} to {last:%Y-%m-%d}"


def _as_told(series: CaseSeries, regular: pd.DataFrame, days: int) -> Verdict:
    reach = days - (series.end - regular["date"].iloc[-1]).days
    if reach <= 0:
        return Verdict()
    if (_ages(regular) >= reach).sum() < 3:
        raise InputError(f"{days} incomplete days leave under 3 complete reports. Lower {SETTLE}.")
    completeness = _loosely(weigh_tail(regular, reach).log_share, regular, reach)
    span = _span(completeness.newest(regular))
    return Verdict(completeness, (f"The counts of {span} are taken as incomplete, as you asked.",))


def _by_revisions(versions: pd.DataFrame, regular: pd.DataFrame) -> Verdict:
    completeness = from_revisions(versions, regular, Ladder())
    rows = completeness.newest(regular).assign(share=np.exp(completeness.log_share))
    week = rows[rows["date"] > regular["date"].iloc[-1] - 7 * DAY]
    if not week["share"].mean() < WORTH_SAYING:
        return Verdict(completeness)
    text = (
        f"The newest counts are incomplete. By the revisions in the file's {versions.shape[1]} "
        f"versions, about {week['share'].mean():.0%} of those of {_span(week)} are in. The "
        "estimates allow for the rest."
    )
    return Verdict(completeness, (text,))


def _by_shape(series: CaseSeries, regular: pd.DataFrame) -> Verdict:
    evidence, last = weigh_tail(regular), regular.iloc[-1]
    if evidence.for_jump > max(CONVINCING_JUMP, evidence.for_shortfall):
        text = (
            f"The report of {last['date']:%Y-%m-%d} jumps to about {math.exp(evidence.log_jump):.1f} "
            "times the trend. It is taken as a backlog, but it could be the start of a surge. If "
            f"it is real, give 0 to {SETTLE}."
        )
        return Verdict(_loosely(np.full(len(regular), evidence.log_jump), regular, 1), (), (text,))
    needed = CONVINCING_IF_DATED_BY_EVENT if series.dated_by_event else CONVINCING
    if evidence.for_shortfall <= needed:
        return Verdict()
    completeness = _loosely(evidence.log_share, regular, evidence.reach)
    short = regular[evidence.log_share <= max(math.log(0.9), evidence.log_share[-1])]
    text = (
        f"The counts of {_span(short)} look incomplete: they dip faster than an epidemic can, to "
        f"about {math.exp(evidence.log_share[-1]):.0%} of the trend. Late reports, a part week or a "
        "holiday do this. The estimates allow for it, with wider intervals. To overrule this, give "
        f"the number of days, or 0, to {SETTLE}."
    )
    return Verdict(completeness, (text,))


def _left_out(series: CaseSeries, regular: pd.DataFrame) -> tuple[str, ...]:
    """Doubts about the days since the last regular report."""
    last, newest = regular["date"].iloc[-1], series.reports.iloc[-1]
    instead = f"To answer for {last:%Y-%m-%d} instead, use --end {last:%Y-%m-%d}."
    if newest["kind"] == "backlog":
        return (
            f"The report of {newest['date']:%Y-%m-%d} jumps far above those before it. It is left "
            f"out as a backlog, but it could be the start of a surge. {instead}",
        )
    if (silence := (series.end - last).days) > STALE_DAYS:
        return (
            f"The last {silence} days have no usable report, so the answer is a forecast. {instead}",
        )
    return ()


def judge_newest(series: CaseSeries, incomplete_days: int | None = None) -> Verdict:
    """The user's word comes first, then the file's revisions, then the shape of the counts."""
    if incomplete_days is not None and not (
        isinstance(incomplete_days, Integral) and incomplete_days >= 0
    ):
        raise InputError(
            f"incomplete_days must be a whole number, 0 or more, not {incomplete_days!r}."
        )
    regular = series.regular_reports
    with one_blas_thread():
        if incomplete_days is not None:
            verdict = _as_told(series, regular, incomplete_days)
        else:
            verdict = (
                Verdict() if series.versions is None else _by_revisions(series.versions, regular)
            )
            if not verdict.cautions and any(shape := _by_shape(series, regular)):
                verdict = shape
    return verdict._replace(doubts=(*verdict.doubts, *_left_out(series, regular)))
