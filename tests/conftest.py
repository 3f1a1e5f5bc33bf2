"""Most of sihc is imported late here, so that the process that only hands out the tests starts quickly."""

import os

import pytest
from hypothesis import settings

from sihc_ext.common.memory import collect_garbage_seldom

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=40)
settings.load_profile("seeded")
os.environ["SIHC_OFFLINE"] = "1"  # make has collected the data. Tests use loopback only.
collect_garbage_seldom()


def pytest_configure(config):
    # ArviZ writes a file on its first import of the day. Workers that do so at once can fail.
    if config.getoption("numprocesses", None):
        import arviz  # noqa: F401


def pytest_runtest_setup(item):
    from sihc_paper.data import use_simulated_data

    if item.get_closest_marker("real_data") and use_simulated_data():
        pytest.skip("needs the real case counts")


@pytest.fixture(scope="session")
def model():
    from sihc import CaseSeries
    from sihc.model import PaperModel
    from sihc_paper.simulation import Epidemic

    truth = Epidemic()
    return PaperModel(CaseSeries.of(truth.series(days=60)), truth.population, truth.d)


@pytest.fixture(scope="session")
def fit(model):
    """One small fit, shared by many tests. Its data end on 2020-05-11."""
    from sihc.chains import Run
    from sihc.fitting import estimate
    from sihc_ext.common.fit import Fit

    return Fit.of(estimate(model, Run(200, 500, progress=False)))
