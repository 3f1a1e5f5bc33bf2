"""Which runs follow one that has not converged."""

from types import SimpleNamespace

import pytest

from sihc.posterior import run
from sihc.sampling.chains import Run
from sihc.sampling.diagnostics import Convergence

GOOD, NEAR = Convergence(1.005, 900, 0, 800), Convergence(1.012, 600, 0, 250)
FAR, DIVERGED = Convergence(1.1, 50, 0, 40), Convergence(1.005, 900, 2, 800)


@pytest.mark.parametrize(
    ("outcomes", "retries"),
    [
        ([GOOD], []),
        ([NEAR, GOOD], [(800, 0.9, True)]),
        ([NEAR, NEAR, NEAR], [(800, 0.9, True), (800, 0.99, False)]),
        ([FAR, FAR], [(800, 0.99, False)]),
        ([DIVERGED, DIVERGED, DIVERGED], [(400, 0.99, True), (400, 0.999, False)]),
    ],
)
def test_each_retry_suits_the_fault_and_the_last_result_stands(monkeypatch, outcomes, retries):
    asked = []

    def estimate(model, length, target_acceptance, warn, split=True):
        asked.append((length.draws, target_acceptance, split))
        return SimpleNamespace(convergence=outcomes[len(asked) - 1])

    monkeypatch.setattr(run, "estimate", estimate)
    assert run.estimate_carefully(None, Run(100, 400)).convergence is outcomes[-1]
    assert asked == [(400, 0.9, True), *retries]
