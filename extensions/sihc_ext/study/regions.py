"""A study's regions: their names, what is known of the US states, and whether their counts suit."""

from dataclasses import replace
from difflib import get_close_matches
from typing import Any

import pandas as pd

from sihc.errors import InputError
from sihc_ext.common.us_states import state_policies, times_series
from sihc_ext.reading.reader import read_cases
from sihc_ext.series.case_series import CaseSeries
from sihc_ext.series.suitable import check_for_paper_model, check_series
from sihc_paper.data import SCORED_DAYS, TIMES_FINAL, TIMES_JUNE_2020, to_fit
from sihc_paper.settings import SEPTEMBER, Settings, after

JUNE_EDITION_ENDS = "2020-06-29"


def matching(name: str, known: Any, unknown: str) -> str:
    """The one of `known` that is `name` in any letter case. Otherwise `unknown` starts a refusal."""
    folded = {x.casefold(): x for x in known}
    if (key := " ".join(name.casefold().split())) in folded:
        return folded[key]
    nearest = get_close_matches(key, folded, n=1, cutoff=0)
    hint = f" The nearest is {folded[nearest[0]]!r}." if nearest else ""
    raise InputError(f"{unknown} {name!r}.{hint}")


def us_state(name: str) -> str:
    """A US state or territory, as the Times spells it."""
    return matching(name, times_series(TIMES_JUNE_2020), "There is no US state")


def known_of(state: str) -> dict[str, Any]:
    """A US state's population and intervention: the paper's, or else the policy database's."""
    if state in SEPTEMBER.states:
        return {"population": SEPTEMBER.populations[state], "intervention": SEPTEMBER.orders[state]}
    policies = state_policies()[["population", "intervention"]]
    return policies.loc[state].to_dict() if state in policies.index else {}


def counts_of(state: str, cases: dict[str, Any], end: str) -> CaseSeries:
    """All of a region's counts: from `read_cases(**cases)`, or the Times' first edition that reaches."""
    if cases:
        return replace(read_cases(region=state, **cases), region=state)
    in_june = after(end, SCORED_DAYS) <= JUNE_EDITION_ENDS
    return times_series(TIMES_JUNE_2020 if in_june else TIMES_FINAL)[state]


def _check(settings: Settings, state: str) -> None:
    if pd.Timestamp(settings.end) not in (whole := settings.counts[state]).dates:
        raise InputError(
            f"It has no count for end, {settings.end}. Its counts run from "
            f"{whole.start:%Y-%m-%d} to {whole.end:%Y-%m-%d}."
        )
    series = CaseSeries.of(to_fit(settings, state))
    check_series(series, settings.populations[state])
    check_for_paper_model(series, "Choose another start or end, or leave this region out.")


def check_regions(settings: Settings) -> None:
    """Refuse, all at once, the regions whose counts the model cannot take."""
    refusals, digests = [], dict[str, str]()
    for state, series in settings.counts.items():
        try:
            _check(settings, state)
        except InputError as error:
            refusals.append(f"{state}: {error}")
            continue
        if (digest := series.sha256()) in digests:
            refusals.append(f"{state} has the counts of {digests[digest]}. Does cases name them?")
        digests[digest] = state
    if refusals:
        raise InputError("\n".join(refusals))
