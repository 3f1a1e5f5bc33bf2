"""The estimates printed in Tian et al. (doi:10.1101/2020.05.16.20103747), for comparison only.

They are in published.csv, where the date of an excess is that of the reopening. September's Table 1
labels its last row D_C. We infer that it is D_I, and file it so.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from sihc.summaries import LEVELS
from sihc_paper.settings import Settings

Z_95 = 1.96
AER_TOLERANCE = 0.5  # Percentage points. The error of one median path has no posterior interval.
RECOMMENDED_DATES = {
    "september": {
        "New York": "2020-06-01",
        "New Jersey": "2020-06-22",
        "Connecticut": "2020-06-22",
    },
    "july": {"New York": "2020-06-01", "New Jersey": "2020-06-15", "Connecticut": "2020-06-22"},
}


def published(version: str) -> pd.DataFrame:
    """Columns state, quantity, date, median, lower and upper."""
    table = pd.read_csv(Path(__file__).with_name("published.csv"), parse_dates=["date"])
    return table[table.pop("version") == version].reset_index(drop=True)


def beside_published(
    table: pd.DataFrame, settings: Settings, key: str = "quantity"
) -> pd.DataFrame:
    """Add published_median, published_lower and published_upper, unless the study is a user's."""
    if not settings.is_paper:
        return table
    names = {"quantity": key} | {level: f"published_{level}" for level in LEVELS}
    theirs = published(settings.name).rename(columns=names)
    if "date" not in table:
        theirs = theirs[theirs["date"].isna()].drop(columns="date")
    return table.merge(theirs, how="left")


def judge(table: pd.DataFrame) -> pd.DataFrame:
    """Add each published number's distance from our median, in our sds, and a verdict.

    The sd is that of a normal with our interval's reach on the same side. After allowing for the
    print's rounding, a median "agrees" within one sd, is "compatible" inside our 95% interval,
    and otherwise "differs".
    """

    def distance(gap: pd.Series) -> pd.Series:
        reach = np.where(
            gap > 0, table["upper"] - table["median"], table["median"] - table["lower"]
        )
        return Z_95 * gap / reach

    gap = table["published_median"] - table["median"]
    rounding = np.where(table["published_median"] % 1 == 0, 0.5, 0.005)
    beyond = distance(np.sign(gap) * (gap.abs() - rounding).clip(lower=0)).abs()
    close_aer = table["lower"].isna() & (gap.abs() <= AER_TOLERANCE)
    return table.assign(
        **{f"z_{x}": distance(table[f"published_{x}"] - table["median"]) for x in LEVELS},
        width_ratio=(table["published_upper"] - table["published_lower"])
        / (table["upper"] - table["lower"]),
        verdict=np.select(
            [close_aer | (beyond <= 1), beyond <= Z_95], ["agrees", "compatible"], "differs"
        ),
    )
