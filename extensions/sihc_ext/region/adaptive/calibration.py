"""From the share of a forecast's draws that are under a threshold, to the chance that is stated.

In small places, US states and countries alike, low levels have lasted less often than the draws say.
We infer that cases from outside matter more there. In large places the draws have been right. So

    log odds of the chance = log odds of the share - SHIFT / (1 + (population / HALFWAY)^2)

docs/forecasts.md says how these were chosen, and why the forecast itself is not moved.
"""

import math

SHIFT = 1.9
HALFWAY = 10_000_000  # People.
RAMP_DAYS = 7  # The shift grows from nothing on the last day of data, whose level is known.


def calibrated(share: float, days_ahead: int, population: int) -> float:
    """The chance of being under a threshold, from the `share` of the draws that are."""
    shift = SHIFT / (1 + (population / HALFWAY) ** 2) * min(days_ahead / RAMP_DAYS, 1)
    return share / (share + (1 - share) * math.exp(shift))
