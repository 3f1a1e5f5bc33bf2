"""How the stated chances have fared. Notebook 37 writes the package's copy of the scorecard."""

from functools import cache
from pathlib import Path

import pandas as pd

SCORECARD = Path(__file__).with_name("scorecard.csv")
TOO_HOPEFUL = "Chances of 50 to 98%, less the share that came true"  # The name of a score.
IN_STATES, ABROAD = "US states, 2020 to 2022", "Countries, 2020 to 2022"


@cache
def record_of_chances() -> str:
    gaps = pd.read_csv(SCORECARD, index_col="truth").query("score == @TOO_HOPEFUL")["ours"]
    home, away = (
        f"{abs(100 * gaps[x]):.0f} {unit}too {'high' if gaps[x] >= 0 else 'low'}"
        for x, unit in ((IN_STATES, "points "), (ABROAD, ""))
    )
    return f"In 2020 to 2022, chances over 50% were {home} in US states, and {away} abroad."
