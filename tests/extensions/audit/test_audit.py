import numpy as np
import pandas as pd
import pytest

from helpers import ROOT
from sihc.chains import Run
from sihc.fitting import estimate
from sihc_ext.audit.hindsight import daily_check
from sihc_paper.posteriors import model_of
from sihc_paper.published import judge, published
from sihc_paper.settings import VERSIONS


@pytest.mark.parametrize(
    ("printed", "verdict"), [(10.4, "agrees"), (11.5, "compatible"), (8.5, "differs")]
)
def test_verdicts_use_the_reach_on_the_same_side(printed, verdict):
    ours = {"median": 10.0, "lower": 9.0, "upper": 12.0}
    theirs = {"published_median": printed, "published_lower": np.nan, "published_upper": np.nan}
    assert judge(pd.DataFrame([ours | theirs])).verdict[0] == verdict


def test_every_published_estimate_has_a_verdict():
    table = pd.read_csv(ROOT / "data/processed/audit_estimates.csv").dropna(subset="median")
    assert table.groupby("version").size().to_dict() == {v: len(published(v)) for v in VERSIONS}


def test_the_daily_check_passes_on_data_from_the_model(fit):
    check = daily_check(fit)
    assert check.coverage_95.min() > 0.85 and check.noise_ratio.between(0.7, 1.3).all()


@pytest.mark.parametrize("sampler", ["nuts", "gibbs"])
def test_the_may_version_fixes_m(sampler):
    model = model_of(VERSIONS["may"], "New Jersey")
    fit = estimate(model, Run(20, 20, progress=False), sampler, warn=False)
    assert (fit.posterior["m"] == 28).all() and "m" not in set(fit.summary().parameter)
    assert (model.d, model.series.end) == (8, pd.Timestamp("2020-05-04"))
