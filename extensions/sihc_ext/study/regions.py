"""A study's regions: their names, what is known of the US states, and whether their counts suit."""

from dataclasses import replace
from difflib import get_close_matches
from typing import Any

import pandas as pd

from sihc.errors import InputError
from sihc_ext.common.us_states import state_policies, times_series
from sihc_ext.reading.reader import read_cases
from sihc_ext.series.case_series import CaseSeries
from sihc_ext.series.concerns import Concern, Cost
from sihc_ext.series.suitable import check_for_paper_model, check_series
from sihc_ext.stated.checking import try_future
from sihc_ext.stated.observations import CASES, TOTAL
from sihc_paper.data import SCORED_DAYS, TIMES_FINAL, TIMES_JUNE_2020, to_fit
from sihc_paper.posteriors import model_of
from sihc_paper.settings import SEPTEMBER, Settings, after

JUNE_EDITION_ENDS = "2020-06-29"
AS_A_KEY = 'In a study, give an option as in cases = { file = "a.csv", date_order = "day-first" }.'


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


def _with_its_subject(series: CaseSeries) -> CaseSeries:
    """A level needs confirmed cases. Any disease will do, since the priors are the user's to set."""
    unsure = (x for x in series.concerns if (x.cost, x.option) == (Cost.LEVEL, "signal"))
    found = [concern._replace(cost=Cost.DATE) for concern in unsure]
    if series.measure != "cases":
        text = f"The counts are of {series.measure}. Name a column of cases with --cases-column."
        found.append(Concern("not cases", text, "cases_column", Cost.DATE))
    if series.disease not in (None, "covid"):
        text = (
            "The counts are not of COVID-19, so check that the priors and D_H suit their disease."
        )
        found.append(Concern("other disease", text, "disease", Cost.CAUTION))
    return series.noting(*found)


def counts_of(state: str, cases: dict[str, Any], end: str) -> CaseSeries:
    """All of a region's counts: from `read_cases(**cases)`, or the Times' first edition that reaches."""
    if cases:
        try:
            return _with_its_subject(replace(read_cases(region=state, **cases), region=state))
        except InputError as error:
            raise InputError(f"cases, for {state}: {error}", AS_A_KEY) from None
    in_june = after(end, SCORED_DAYS) <= JUNE_EDITION_ENDS
    return times_series(TIMES_JUNE_2020 if in_june else TIMES_FINAL)[state]


def checked_model(settings: Settings, state: str) -> Any:
    """A region's model. It refuses counts that the model cannot take, or the lack of a fact that it needs."""
    end, whole = pd.Timestamp(settings.end), settings.counts[state]
    if not whole.dates.isin(pd.date_range(end=end, periods=7)).any():
        nearest = whole.dates[abs(whole.dates - end).argmin()]
        raise InputError(
            f"It has no count for end, {settings.end}, or the week before. Its counts run from "
            f"{whole.start:%Y-%m-%d} to {whole.end:%Y-%m-%d}.",
            f"Set end to a day that has one, such as {nearest:%Y-%m-%d}.",
        )
    series = CaseSeries.of(to_fit(settings, state))
    check_series(series, settings.populations[state])
    if settings.orders[state] is None and _needs_an_intervention(settings, state):
        raise InputError(
            f"The model needs the day on which transmission began to fall, from {settings.start} to "
            f"{settings.end}.",
            f"Give it as region.{state}.intervention, or use the default model.",
        )
    model = model_of(settings, state)
    if settings.model and not model.observes_cases:
        raise InputError(f'A study needs a model that observes cases, as "{CASES}".')
    if not settings.model or TOTAL in model.outline.observed:
        check_for_paper_model(series, "Use the default model, or choose another start or end.")
    if settings.model:  # Its covariates must last.
        last = max(settings.horizon, after(settings.reopenings[-1], settings.equal_days))
        try_future(model, model.day(last))
    return model


def _needs_an_intervention(settings: Settings, state: str) -> bool:
    if not settings.model:
        return True
    trial = model_of(replace(settings, orders={state: settings.start}), state)
    return "d" in trial.outline.read and "has_intervention" not in trial.outline.read


def doubts_of(settings: Settings, state: str) -> list[str]:
    """The reader's guesses that cost a region its date, each with the remedy."""
    return [f"{text} {AS_A_KEY}" for text in settings.counts[state].doubts]


def checked(settings: Settings) -> Settings:
    """The settings. It refuses, all at once, the regions that `checked_model` does."""
    refusals, digests = dict[str, list[str]](), dict[str, str]()
    for state, series in settings.counts.items():
        try:
            checked_model(settings, state)
            if (twin := digests.setdefault(series.sha256(), state)) != state:
                raise InputError(f"It has the counts of {twin}. Does cases name them?")
        except InputError as error:
            refusals.setdefault(str(error), []).append(state)
    if refusals:
        lines = (f"{', '.join(states)}: {text}" for text, states in refusals.items())
        raise InputError("\n".join(lines))
    return settings
