"""A study's regions: their counts, what is known of the US states, and each one's model."""

from dataclasses import replace
from difflib import get_close_matches
from functools import cache
from typing import Any

import pandas as pd

from sihc.data import states as us
from sihc.data.policies import state_policies
from sihc.data.series import CaseSeries
from sihc.data.suitable import check_for_paper_model, check_series, from_first_case
from sihc.errors import InputError
from sihc.models.paper import PaperModel, Priors
from sihc.paper.versions import SEPTEMBER, Version, after, day_number
from sihc.support.lazy import resolve

SCORED_DAYS = 14  # After the data, for the check of each projection.
JUNE_EDITION_ENDS = "2020-06-29"
# Imported on first use, by a study that has a model of its own.
STATED = {"read": "sihc_ext.stated:read_model", "bind": "sihc_ext.stated.model:StatedModel"}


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
    return matching(name, us.times_series(us.TIMES_JUNE_2020), "There is no US state")


def known_of(state: str) -> dict[str, Any]:
    """A US state's population and intervention: the paper's, or else the policy database's."""
    if state in SEPTEMBER.states:
        order = after(SEPTEMBER.start, SEPTEMBER.d[state] - 1)
        return {"population": us.authors_series(state)[1], "intervention": order}
    policies = state_policies()[["population", "intervention"]]
    return policies.loc[state].to_dict() if state in policies.index else {}


@cache
def _read(arguments: tuple[tuple[str, Any], ...], state: str, changed_at: int) -> CaseSeries:
    """`changed_at` makes an edited file be read again."""
    return replace(resolve("sihc").read_cases(region=state, **dict(arguments)), region=state)


def counts(version: Version, state: str, edition: str | None = None) -> CaseSeries:
    """All of a region's counts: the user's, or the Times' in the first edition that reaches."""
    if version.cases:
        return _read(version.cases, state, dict(version.cases)["source"].stat().st_mtime_ns)
    in_june = after(version.end, SCORED_DAYS) <= JUNE_EDITION_ENDS
    return us.times_series(edition or (us.TIMES_JUNE_2020 if in_june else us.TIMES_FINAL))[state]


def within(series: CaseSeries, start: str, end: str) -> CaseSeries:
    """As much of `series` as lies from `start` to `end`."""
    first, last = max(pd.Timestamp(start), series.start), min(pd.Timestamp(end), series.end)
    return series.between(first, last)


def model_of(version: Version, state: str) -> Any:
    """The model of one region, bound to its counts. Counts that it cannot take are refused."""
    in_their_days = version.start >= us.START and version.end <= us.END
    theirs = version.authors_files and in_their_days and not version.cases
    population = version.populations.get(state) or us.authors_series(state)[1]
    try:
        use_theirs = theirs and state in us.AUTHORS_FILES
        whole = us.authors_series(state)[0] if use_theirs else counts(version, state)
        if pd.Timestamp(version.end) not in whole.dates:
            raise InputError(
                f"It has no count for end, {version.end}. Its counts run from "
                f"{whole.start:%Y-%m-%d} to {whole.end:%Y-%m-%d}."
            )
        series = from_first_case(within(whole, version.start, version.end))
        check_series(series, population)
        check_for_paper_model(series, "Choose another start or end, or leave this region out.")
    except InputError as error:
        raise InputError(f"{state}: {error}") from error
    return bound_to(series, population, version)


def bound_to(series: CaseSeries, population: int, version: Version) -> Any:
    """The study's model for one of its regions. That region's own first date is day 1."""
    d = day_number(after(version.start, version.d[series.region] - 1), series.start)
    if version.model:
        stated = resolve(STATED["bind"])
        return stated(version.model, series, population, d, version.D_H, version.priors)
    fixed = {"m": (version.fixed_m, 0.0)} if version.fixed_m else {}
    priors = Priors(**{**version.priors, **fixed})
    return PaperModel(series, population, d, priors, version.D_H, version.depleted_rt)
