"""The values printed in Miao et al. (doi:10.3389/fams.2020.00035)."""

import math
from typing import NamedTuple


class Rate(NamedTuple):
    value: float
    lowest: float
    highest: float


# Table 1. All are per day, except the share alpha.
PARAMETERS = {
    "alpha": Rate(0.5, 0.138, 0.75),  # The share of carriers without symptoms.
    "outside": Rate(3.10e-7, 2.42e-7, 3.88e-7),  # beta_O kappa.
    "beta_A": Rate(0.099, 0.0103, 0.814),
    "beta_P": Rate(0.197, 0.0333, 1.18),
    "tau": Rate(0.192, 0.143, 0.244),
    "omega": Rate(0.00172, 0.000575, 0.00455),
    "gamma": Rate(0.0535, 0.0178, 0.141),
    "delta": Rate(0.0032, 0.00013, 0.0167),
}
PROFIT, WAGE = 400.73, 218.60  # Dollars per person per day.
ON_SITE, REMOTE, CARRIERS = 9333, 4667, 35


class Guideline(NamedTuple):
    name: str
    transmission: float = 1.0  # Multiplies the three infection rates.
    cost: float = 0.0  # Dollars per person on site per day.
    productivity: float = 1.0  # Multiplies profit.


# Guidelines 1, 4 and 6 have only a joint published effect. We give each an equal share of its log.
_A_THIRD = 0.218 ** (1 / 3)
GUIDELINES = {
    1: Guideline("distancing", _A_THIRD, productivity=0.674),
    2: Guideline("ppe", math.prod((0.0883, 0.4885, 0.3937, 0.2391)), 3.60),  # Four items' effects.
    3: Guideline("cleaning", 0.9786, 10.45),
    4: Guideline("testing", _A_THIRD),
    5: Guideline("thermometers", cost=0.0075),  # The middle of the printed range.
    6: Guideline("reporting", _A_THIRD),
    7: Guideline("shorter_hours", 0.7, productivity=0.7),
    8: Guideline("air_treatment", 0.88, 0.874),
    9: Guideline("home_working"),
}
# What a reader sees: each guideline's name in plain words, and what the paper means by it.
WORDS = {
    1: ("social distancing", "Everyone stays six feet apart."),
    2: ("protective equipment", "Masks, gloves and goggles are worn in company."),
    3: ("routine cleaning", "Shared rooms, handles and devices are disinfected."),
    4: ("testing", "Staff who have symptoms, or were exposed, can get a test."),
    5: ("fever checks", "Thermometers that need no contact look for fever."),
    6: ("case reporting", "Cases are reported, and go into quarantine."),
    7: ("shorter hours", "Time at the workplace is limited."),
    8: ("air treatment", "Ventilation is stronger, or the air is filtered or purified."),
    9: ("working from home", "Staff who need not come in stay at home."),
}
SCENARIOS = {"I": (), "II": tuple(GUIDELINES), "III": (1, 2, 3, 4, 6, 9), "IV": (1, 3, 4, 6, 9)}
SCENARIO_DAYS = {"I": 200, "II": 100, "III": 100, "IV": 100}

# For comparison only.
TABLE_2 = {
    "outside": (3.100e-7, 1.653e-20, 2.684e-20, 6.613e-18),
    "beta_A": (0.099, 5.280e-5, 8.571e-5, 2.112e-2),
    "beta_P": (0.197, 1.051e-4, 1.706e-4, 4.203e-2),
}
_PROTECTED = {
    "deaths": "2",
    "peak_Q": "16",
    "peak_C": "35",
    "final_per_1000": "0.035",
    "day_C_is_gone": "48",
    "day_Q_is_gone": "92",
}
OUTCOMES = {
    "I": {
        "deaths": "230",
        "peak_Q": "649",
        "peak_C": "422",
        "peak_per_1000": "114",
        "final_per_1000": "32.9",
    },
    "II": _PROTECTED,
    "III": _PROTECTED,
    "IV": {
        "deaths": "under 3",
        "peak_Q": "under 20",
        "peak_per_1000": "4",
        "final_per_1000": "0.09",
        "days_over": "11",
    },
}
