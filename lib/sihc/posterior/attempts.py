"""The record of each run of the sampler that went into a fit."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass

from sihc.sampling.diagnostics import Convergence


@dataclass(frozen=True)
class Attempt:
    warmup: int
    draws: int
    target_acceptance: float
    split: bool  # Whether NUTS could take its split steps.
    over_budget: bool  # Whether a chain used up its steps, and finished with short trajectories.
    convergence: Convergence
    story: str = ""  # Of the newest reports. Each story's last attempt gave its draws.
    chance: float = 1.0


def kept(attempts: Sequence[Attempt]) -> list[Attempt]:
    """The last attempt at each story."""
    return list({attempt.story: attempt for attempt in attempts}.values())


def to_json(attempts: Sequence[Attempt]) -> str:
    return json.dumps([asdict(attempt) for attempt in attempts])


def from_json(text: str) -> tuple[Attempt, ...]:
    return tuple(
        Attempt(**one | {"convergence": Convergence(**one["convergence"])})
        for one in json.loads(text)
    )
