"""A round of the real-time study goes through the batch, and sees only what had been published."""

import numpy as np
import pandas as pd

from sihc_ext.evaluation import real_time

WEEKS = pd.date_range("2025-01-04", periods=20, freq="7D")
REFERENCE, CODES = WEEKS[15], ["01", "02"]


def published(late_factor=1):
    """Two versions. The later one has four more weeks, and revises the rest by `late_factor`."""
    counts = np.random.default_rng(1).poisson(300, (len(CODES), len(WEEKS)))
    return pd.concat(
        pd.DataFrame({"date": WEEKS[:weeks], "value": factor * values[:weeks]}).assign(
            location=code,
            as_of=WEEKS[weeks - 1] + pd.Timedelta(days=4),
            target="hosp",
            visits=False,
        )
        for code, values in zip(CODES, counts, strict=True)
        for weeks, factor in ((15, 1), (20, late_factor))
    )


def test_a_later_version_changes_the_truth_and_not_the_forecast(monkeypatch):
    places = pd.DataFrame({"location": CODES, "population": 5e6})
    monkeypatch.setattr(real_time, "us_places", lambda: places)
    monkeypatch.setattr(
        real_time, "run_every_job", lambda work, jobs, _: {x: work(*jobs[x]) for x in jobs}
    )
    plain, revised = (
        real_time.score_rounds("flu", [REFERENCE], table=published(x)) for x in (1, 9)
    )
    assert len(plain) == 8 and not plain["refused"].any()
    assert plain["median"].equals(revised["median"])
    assert plain["coverage_95"].all() and not revised["coverage_95"].any()
