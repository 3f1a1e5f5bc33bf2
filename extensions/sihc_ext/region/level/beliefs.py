"""What is believed about the share confirmed before a region's own evidence is seen."""

from dataclasses import dataclass

import pandas as pd

FIRST_WAVE = pd.Timestamp("2020-03-15")
COVID_BEGAN, VACCINES_BEGAN = pd.Timestamp("2019-12-01"), pd.Timestamp("2021-01-15")
USUAL_POSITIVITY = 0.07


@dataclass(frozen=True)
class Beliefs:
    """Learnt from US antibody surveys. docs/level.md says how, and from which.

    "Missed" is the log of the infections that are never confirmed, for each one that is.
    """

    missed: float = 0.25
    missed_early: float = 3.3  # More in the first wave, when tests were scarce.
    early_days: float = 36.0  # Over which that excess falls to 1/e.
    missed_with_tests: float = 0.15  # The same two, at the usual positivity.
    missed_early_with_tests: float = 3.3
    positivity_slope: float = 0.35  # On the log of positivity.
    region_sd: float = 0.5
    fatality_percent: float = 0.7
    fatality_early: float = 0.7  # The log of how much higher it was in the first wave.
    fatality_early_sd: float = 0.7  # Care homes were hit hard then in some places, and not others.
    fatality_early_days: float = 90.0
    fatality_sd: float = 0.7
    days_to_death: float = 18.0  # The mean, from the report of a case.

    # The surveys are too coarse to teach these, which are judgements.
    drift_sd: float = 0.35
    drift_days: float = 120.0
    early_sd: float = 0.5
    later_sd: float = 0.5  # For dates that no survey here covers.
    positivity_sd: float = 0.25
    testing_sd: float = 1.0  # Of a slope on the log of tests, beyond what positivity shows.
    higher_fatality_sd: float = 0.45  # Youth can lower the ratio far more than age can raise it.
    unlike_us: float = 0.5  # The share of a log excess in deaths that widens `region_sd`.
    fatality_drift_sd: float = 0.15
    deaths_noise_sd: float = 0.15  # Of a fortnight's log deaths, beyond chance.


# With a survey or a fatality ratio, which must win over what US surveys showed. These were chosen
# with `benchmarks/tune_level.py evidence`.
WITH_EVIDENCE = Beliefs(
    # The size of m is left open, from about 1 to several hundred. A lower centre would put half of
    # the prior on nearly every infection being confirmed.
    missed=1.5,
    missed_with_tests=1.5,
    region_sd=2.0,
    early_sd=1.5,  # How scarce tests were in the first wave says little of how scarce they stayed.
    drift_sd=1.5,  # With the next, nearly a random walk: the older the evidence, the less it says.
    drift_days=1000.0,
    fatality_sd=0.6,  # A ratio from another place or time is often off by a factor of two.
    fatality_drift_sd=0.3,  # Who is infected changes, and so does the share of deaths recorded.
    deaths_noise_sd=0.5,
)
