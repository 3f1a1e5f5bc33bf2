"""Learn how growth and reporting change, and score the check for late reports, on the tuning countries' peaks.

    python benchmarks/tune_turns.py [--chances-only]

The changes' chances are `CHANGES` in `region/late_reports/shape.py`. Never try settings on the other countries.
"""

import sys
from contextlib import suppress

import numpy as np
from scipy.special import logsumexp, softmax

from sihc.errors import InputError
from sihc_ext.evaluation import turns
from sihc_ext.region.late_reports.shape import CHANGES, Reports, by_hypothesis, shortfall_shapes
from sihc_ext.region.preparing import adaptive_model

STEPS = 500


def learn_chances(moments: list[turns.Moment]) -> None:
    """By expectation-maximisation. Some tails really are short, so the hypotheses compete too."""
    evidence = []  # [moment, hypothesis, change].
    for series, population, date in moments:
        with suppress(InputError):
            model = adaptive_model(series.between(end=date), population)
            reports = Reports.of(model.series.regular_reports)
            hypotheses = by_hypothesis(reports, shortfall_shapes(reports)[0], CHANGES)
            evidence.append([logsumexp(x, axis=1) for x in hypotheses])
    of_hypothesis, of_change = np.ones(3), np.ones(len(CHANGES))
    for _ in range(STEPS):
        shares = softmax(evidence + np.log(np.outer(of_hypothesis, of_change)), axis=(1, 2)).mean(
            axis=0
        )
        of_hypothesis, of_change = shares.sum(axis=1) + 1e-12, shares.sum(axis=0) + 1e-12
    print("Final, short and with a backlog:", of_hypothesis.round(3))
    for change, chance in zip(CHANGES, of_change, strict=True):
        print(change._replace(chance=round(float(chance), 3)))


if __name__ == "__main__":
    tuning = turns.around_peaks(tuning=True)
    learn_chances(tuning)
    if "--chances-only" not in sys.argv:
        print(turns.summarise_turns({"tuning": turns.score_moments(tuning)}).round(3).to_string())
