"""The saved log likelihood is the one that was sampled, report by report."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import gammaln

import sihc
from sihc.density import blank_tape, log_transitions
from sihc.fitting import by_chain
from sihc_ext.region.adaptive.completeness import Completeness
from sihc_ext.region.adaptive.density import Data
from sihc_ext.region.adaptive.model import AdaptiveModel
from sihc_ext.region.adaptive.two_waves import POPULATION, two_waves
from sihc_paper.storage import pointwise


@pytest.fixture(scope="module")
def adaptive():
    """With every part of the mean in play, reports of several days, and one that is left out."""
    whole = two_waves(1, days=50).series
    kept = whole.dates.day_of_week < 5
    series = sihc.CaseSeries(whole.dates[kept], whole.cumulative[kept], unsure=whole.dates[20:23])
    days = (series.end - series.start).days + 1
    assert len(series.regular_reports) < len(series.reports)
    return AdaptiveModel(
        series,
        POPULATION,
        completeness=Completeness((-0.1, -0.5), (0.1, 0.2)),
        infectious_days=5.0,
        log_testing=tuple(np.linspace(-0.4, 0, days)),
        usual_g=tuple(0.1 * np.sin(np.arange(days) / 9)),
    )


def test_the_adaptive_model_against_its_density(adaptive):
    target = adaptive.target()
    data = Data(*target.data)
    x = target.start + np.random.default_rng(0).normal(0, 0.1, len(target.start))

    def density(reports):
        older = len(data.reported) - len(data.log_completeness)
        ends = dict.fromkeys(("reported", "report_starts", "report_ends"), reports)
        ends |= dict.fromkeys(("log_completeness", "completeness_basis"), max(reports - older, 0))
        first = data._replace(**{name: getattr(data, name)[:end] for name, end in ends.items()})
        return target._replace(data=tuple(first)).evaluate(x)[0]

    added = np.diff([density(reports) for reports in range(len(data.reported) + 1)])
    found = pointwise(adaptive, by_chain(adaptive.unpack(x[None]), 1), seed=1)
    expected = added - gammaln(data.reported + 1)
    np.testing.assert_allclose(found.log_likelihood[0, 0], expected, rtol=1e-7)


def test_the_papers_model_against_its_density(fit):
    model, draw = fit.model, {name: x[2, 7] for name, x in fit.posterior.items()}
    theta = np.hstack([draw[name] for name in ("alpha0", "eta", "m", "D_C", "I")])
    tape, totals = blank_tape(model.data), model.series.cumulative[1:]
    total = log_transitions(theta, model.data, tape)
    found = pointwise(model, fit.posterior, seed=1).log_likelihood[2, 7]
    np.testing.assert_allclose(found, stats.poisson.logpmf(totals, tape.mean_c[:-1]), rtol=1e-8)
    latent = draw["I"][1:] * np.log(tape.mean_i[:-1]) - tape.mean_i[:-1]
    assert np.sum(found + gammaln(totals + 1) + latent) == pytest.approx(total, abs=1e-5)


@pytest.mark.parametrize("name", ["model", "adaptive"])
def test_predictions_have_the_likelihoods_mean_and_variance(request, name):
    model = request.getfixturevalue(name)
    one = model.unpack(model.target().start[None])
    table, mean, size = model.likelihood(one)
    posterior = {key: np.repeat(x[None], 2000, axis=1) for key, x in one.items()}
    counts = pointwise(model, posterior, seed=1).predicted[0] + table["earlier"].to_numpy()
    z = (counts - mean) / np.sqrt(mean if size is None else mean + mean**2 / size)
    assert abs(z.mean(axis=0)).max() < 0.1 and z.var() == pytest.approx(1, abs=0.03)
