"""Intervals for a score. A few waves drive every place at once, so dates are resampled too."""

from collections.abc import Callable

import numpy as np
import pandas as pd

RESAMPLES = 400


def with_intervals(
    scores: pd.DataFrame, measure: Callable[[pd.DataFrame], dict[str, float]], dates: pd.Series
) -> pd.DataFrame:
    """Columns measure, value, lower and upper. `scores` has a column `region`.

    Places and `dates` are drawn with replacement, and a row counts as often as both were drawn.
    """
    rng, found = np.random.default_rng(1), []
    groups = [pd.factorize(labels)[0] for labels in (scores["region"], dates)]
    for _ in range(RESAMPLES):
        repeats = np.ones(len(scores), dtype=int)
        for codes in groups:
            size = codes.max() + 1
            repeats *= np.bincount(rng.integers(size, size=size), minlength=size)[codes]
        if repeats.any():
            found.append(measure(scores.iloc[np.repeat(np.arange(len(scores)), repeats)]))
    lower, upper = (pd.DataFrame(found).quantile(level) for level in (0.025, 0.975))
    table = pd.DataFrame({"value": measure(scores), "lower": lower, "upper": upper})
    return table.rename_axis("measure").reset_index()
