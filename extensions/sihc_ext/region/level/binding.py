"""Give an adaptive model the evidence on its level, and say what that level rests on."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sihc.data.concerns import allow_level
from sihc.data.series import CaseSeries
from sihc_ext.region.adaptive.model import AdaptiveModel
from sihc_ext.region.level.beliefs import COVID_BEGAN, VACCINES_BEGAN
from sihc_ext.region.level.history import History
from sihc_ext.region.level.share import Share
from sihc_ext.region.level.surveys import Survey

SHORT = np.log(0.9)  # A report that lacks more than this is left out of the recent rate.


def history_of(model: AdaptiveModel, whole: CaseSeries) -> History:
    """`whole` is the series from its first case, of which the model has only the last weeks."""
    newest = model.completeness.newest(model.series.regular_reports)
    unsettled = newest[np.abs(model.completeness.log_share) > -SHORT]
    if unsettled.empty:
        return History.of(whole)
    first = unsettled.iloc[0]
    return History.of(whole, (whole.end - first["date"]).days + first["days"])


def with_evidence(
    model: AdaptiveModel,
    history: History,
    surveys: Sequence[Survey] = (),
    fatality: float | None = None,
) -> tuple[AdaptiveModel, Share]:
    """The model with what tests show of its share confirmed, and all the evidence on that share."""
    share = Share.of(history, model.population, model.generation_days, surveys, fatality)
    model = replace(model, one_epidemic=allow_level(model.series.concerns))
    if not share.history.has_tests:
        return model, share
    # Only tests are prompt enough to tell a change in the share from a change in transmission.
    m = share.multiplier(share.mode)[-len(model.confirmed) :]
    return replace(model, log_testing=tuple(np.log(m[-1] / m).tolist())), share


def basis(share: Share, surveyed: bool) -> tuple[str, ...]:
    *others, last = ("the case counts", *share.used, "what US surveys showed in 2020")
    sentences = [f"The real level rests on {'; '.join(others)}; and {last}.", *share.unused]
    if not share.used:
        sentences.append(
            "Cases alone say little about it. Deaths, tests or a survey would narrow it."
        )
    if not COVID_BEGAN <= share.history.dates[-1] <= VACCINES_BEGAN:
        sentences.append(
            "The real level has not been validated for these dates, only for COVID-19 in 2020. Where "
            "few people are tested, or test at home, it can be far higher."
        )
    elif not surveyed:
        sentences.append(
            "The real level has scored well only in US states and English regions. In a younger "
            "population, or where deaths go unrecorded, it can be far higher: give --fatality or a survey."
        )
    return tuple(sentences)
