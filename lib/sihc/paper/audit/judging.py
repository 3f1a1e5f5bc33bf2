"""Is a published estimate compatible with ours?"""

import numpy as np
import pandas as pd

from sihc.posterior.summaries import LEVELS

Z_95 = 1.96
AER_TOLERANCE = 0.5  # Percentage points. The error of one median path has no posterior interval.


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
