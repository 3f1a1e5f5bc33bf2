"""When a run of the sampler has not converged, what to try next. Every model shares this scheme."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

from sihc.chains import Run
from sihc.diagnostics import Convergence

MOST_ATTEMPTS = 4
CAREFUL_ACCEPTANCES = (0.99, 0.999)
R_HAT_NOISE = 0.01  # Short chains that mix well can miss the limit by this much.
Result = TypeVar("Result")


class Plan(NamedTuple):
    """The settings of one run of NUTS."""

    run: Run
    target_acceptance: float
    split: bool = True  # Whether NUTS may take split steps, where the model suits them.


@dataclass(frozen=True)
class Attempt:
    """The record of one run, as a saved fit keeps it."""

    warmup: int
    draws: int
    target_acceptance: float
    split: bool
    over_budget: bool  # Whether a chain used up its steps, and finished with short trajectories.
    convergence: Convergence
    # Where a fit combines several posteriors, which one this run sampled, and its probability.
    posterior: str = ""
    chance: float = 1.0


def _only_too_short(found: Convergence) -> bool:
    """Whether twice the draws would probably pass."""
    r_hat, bulk, tail = found.max_r_hat - R_HAT_NOISE, 2 * found.min_ess, 2 * found.min_tail_ess
    return replace(found, max_r_hat=r_hat, min_ess=bulk, min_tail_ess=tail).ok


def _next_plan(first: Plan, last: Plan, found: Convergence) -> Plan | None:
    """The remedy that suits the fault, or None if it has been tried."""
    run, higher = first.run, [x for x in CAREFUL_ACCEPTANCES if x > last.target_acceptance]
    if last is first and _only_too_short(found):
        return first._replace(run=replace(run, draws=2 * run.draws))
    if not found.mixed:  # Longer, with smaller steps, and by plain NUTS.
        longer = replace(run, warmup=2 * run.warmup, draws=2 * run.draws)
        aim = min(higher, default=last.target_acceptance)
        return None if last.run == longer else Plan(longer, aim, split=False)
    if found.divergences and higher:  # Smaller steps. The last resort is plain NUTS.
        return Plan(last.run, higher[0], split=len(higher) > 1)
    return None


def until_converged(
    sample: Callable[[Plan], tuple[Result, Convergence, bool]],
    first: Plan,
    most: int = MOST_ATTEMPTS,
) -> tuple[Result, tuple[Attempt, ...]]:
    """The last result, and every attempt. `sample` also says whether it went over its budget."""
    plan, attempts = first, []
    for _ in range(most):
        result, found, over_budget = sample(plan)
        attempts.append(Attempt(plan.run.warmup, plan.run.draws, *plan[1:], over_budget, found))
        if found.ok or over_budget or not (remedy := _next_plan(first, plan, found)):
            break
        plan = remedy
    return result, tuple(attempts)


def last_of_each(attempts: Sequence[Attempt]) -> list[Attempt]:
    """The attempts whose draws a fit keeps: the last at each of its posteriors."""
    return list({attempt.posterior: attempt for attempt in attempts}.values())


def from_json(text: str) -> tuple[Attempt, ...]:
    """The attempts of a saved fit. Format 3 has `story` for `posterior`."""
    return tuple(
        Attempt(**one | {"convergence": Convergence(**one["convergence"])})
        for one in json.loads(text.replace('"story":', '"posterior":'))
    )
