"""The estimates printed in Tian et al. (doi:10.1101/2020.05.16.20103747), for comparison only.

Each entry lists (median, lower, upper), or a median alone, for the version's states in order.
The date of an excess is the reopening date.
"""

import numpy as np
import pandas as pd

from sihc.summaries import LEVELS
from sihc_paper.settings import VERSIONS, Settings

Z_95 = 1.96
AER_TOLERANCE = 0.5  # Percentage points. The error of one median path has no posterior interval.
Printed = dict[str, dict[tuple[str, str | None], list[tuple[float, ...]]]]

# September's Table 1 labels its last row D_C. We infer that it is D_I, and file it so.
# fmt: off
PRINTED: Printed = {
    "september": {
        ("alpha0", None): [
            (0.67, 0.63, 0.69), (0.57, 0.56, 0.58), (0.50, 0.47, 0.52), (0.45, 0.43, 0.46),
        ],
        ("eta", None): [
            (0.33, 0.31, 0.34), (0.44, 0.43, 0.46), (0.42, 0.39, 0.44), (0.29, 0.25, 0.31),
        ],
        ("m", None): [
            (16.84, 15.86, 17.36), (18.66, 18.08, 19.38),
            (30.39, 28.28, 31.76), (26.74, 24.54, 27.84),
        ],
        ("D_I", None): [
            (2.22, 2.11, 2.35), (3.15, 3.05, 3.24), (3.47, 3.27, 3.68), (3.14, 2.96, 3.25),
        ],
        ("aer_percent", None): [(0.34,), (0.45,), (0.59,), (3.56,)],
        ("unconfirmed_percent", "2020-05-24"): [
            (22.82, 21.86, 24.68), (32.38, 31.36, 33.09),
            (34.95, 33.04, 36.32), (37.74, 35.72, 38.53),
        ],
        ("infectious_per_100k", "2020-06-01"): [
            (17.12, 14.07, 20.31), (40.68, 34.18, 46.10),
            (35.42, 28.93, 47.62), (24.03, 21.63, 26.84),
        ],
        ("infectious_per_100k", "2020-06-08"): [
            (13.29, 10.73, 15.93), (32.88, 27.18, 37.80),
            (28.93, 22.72, 40.57), (24.80, 21.97, 28.21),
        ],
        ("infectious_per_100k", "2020-06-15"): [
            (10.28, 8.22, 12.42), (26.71, 21.65, 31.27),
            (23.50, 17.77, 34.56), (25.58, 22.07, 29.79),
        ],
        ("infectious_per_100k", "2020-06-22"): [
            (7.97, 6.20, 9.77), (21.52, 17.09, 25.76), (19.08, 13.81, 29.66), (26.33, 22.23, 31.23),
        ],
        ("infectious_per_100k", "2020-06-29"): [
            (6.15, 4.73, 7.62), (17.35, 13.41, 21.10), (15.51, 10.69, 25.15), (27.12, 22.29, 32.86),
        ],
        ("excess_percent", "2020-06-01"): [(20.26,), (43.91,), (37.18,)],
        ("excess_percent", "2020-06-08"): [(14.76,), (33.07,), (28.08,)],
        ("excess_percent", "2020-06-15"): [(10.37,), (24.15,), (20.45,)],
        ("excess_percent", "2020-06-22"): [(6.98,), (16.72,), (14.29,)],
        ("excess_percent", "2020-06-29"): [(4.37,), (10.70,), (9.12,)],
    },
}
# fmt: on

RECOMMENDED_DATES = {
    "september": {
        "New York": "2020-06-01",
        "New Jersey": "2020-06-22",
        "Connecticut": "2020-06-22",
    },
    "july": {"New York": "2020-06-01", "New Jersey": "2020-06-15", "Connecticut": "2020-06-22"},
}


def published(version: str, printed: Printed = PRINTED) -> pd.DataFrame:
    """Columns state, quantity, date, median, lower and upper."""
    rows = [
        {"state": state, "quantity": quantity, "date": pd.Timestamp(date)}
        | dict(zip(LEVELS, map(float, numbers), strict=False))
        for (quantity, date), values in printed[version].items()
        for state, numbers in zip(VERSIONS[version].states, values, strict=False)
    ]
    return pd.DataFrame(rows)


def beside_published(
    table: pd.DataFrame, settings: Settings, key: str = "quantity", printed: Printed = PRINTED
) -> pd.DataFrame:
    """Add published_median, published_lower and published_upper, unless the study is a user's."""
    if not settings.is_paper:
        return table
    names = {"quantity": key} | {level: f"published_{level}" for level in LEVELS}
    theirs = published(settings.name, printed).rename(columns=names)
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
