"""Give an adaptive model the evidence on its level, and say what that level rests on."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sihc_ext.region.adaptive.model import AdaptiveModel
from sihc_ext.region.level.history import History
from sihc_ext.region.level.share import Share
from sihc_ext.region.level.surveys import Survey
from sihc_ext.series.case_series import CaseSeries

SHORT = np.log(0.9)  # A report that lacks more than this is left out of the recent rate.


def history_of(model: AdaptiveModel, whole: CaseSeries, chance: float) -> History:
    """`whole` is the series from its first case, and `chance` is that of the model's completeness."""
    newest = model.completeness.newest(model.series.regular_reports)
    unsettled = newest[chance * np.abs(model.completeness.log_share) > -SHORT]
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
    share = Share.of(history, model.population, model.infectious_days, surveys, fatality)
    if not share.history.has_tests:
        return model, share
    # Only tests are prompt enough to tell a change in the share from a change in transmission.
    m = share.multiplier(share.mode)[-len(model.confirmed) :]
    return replace(model, log_testing=tuple(np.log(m[-1] / m).tolist())), share


def basis(share: Share, has_evidence: bool) -> tuple[str, ...]:
    """Sentences on what the real level, or its lower bound, rests on."""
    sources = ("the case counts", *share.used)
    if has_evidence:
        return (f"The real level rests on {'; '.join(sources)}.", *share.unused)
    return (
        f"The lower bound rests on {'; '.join(sources)}; and what US surveys showed in 2020.",
        *share.unused,
        "No file can show how many infections and deaths go unrecorded, so there is no upper bound. "
        "A survey or --fatality gives an estimate.",
    )
