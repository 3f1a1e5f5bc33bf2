"""Learn how growth and reporting change, and score the check for late reports, on the tuning countries' peaks.

    python benchmarks/tune_turns.py [--chances-only]

The changes' chances are `CHANGES` in `region/late_reports/shape.py`. Never try settings on the other countries.
"""

import sys
from contextlib import suppress

import numpy as np
from scipy.special import logsumexp, softmax

from sihc.errors import InputError
from sihc.evaluation import turns
from sihc.region.late_reports.shape import CHANGES, Reports, by_story, shortfall_shapes
from sihc.region.preparing import adaptive_model

STEPS = 500


def learn_chances(moments: list[turns.Moment]) -> None:
    """By expectation-maximisation. Some tails really are short, so the stories compete too."""
    evidence = []  # [moment, story, change].
    for series, population, date in moments:
        with suppress(InputError):
            model = adaptive_model(series.between(end=date), population)
            reports = Reports.of(model.series.regular_reports)
            stories = by_story(reports, shortfall_shapes(reports)[0], CHANGES)
            evidence.append([logsumexp(x, axis=1) for x in stories])
    of_story, of_change = np.ones(3), np.ones(len(CHANGES))
    for _ in range(STEPS):
        shares = softmax(evidence + np.log(np.outer(of_story, of_change)), axis=(1, 2)).mean(axis=0)
        of_story, of_change = shares.sum(axis=1) + 1e-12, shares.sum(axis=0) + 1e-12
    print("Final, short and with a backlog:", of_story.round(3))
    for change, chance in zip(CHANGES, of_change, strict=True):
        print(change._replace(chance=round(float(chance), 3)))


if __name__ == "__main__":
    tuning = turns.around_peaks(tuning=True)
    learn_chances(tuning)
    if "--chances-only" not in sys.argv:
        print(turns.summarise_turns({"tuning": turns.score_moments(tuning)}).round(3).to_string())
