"""Which runs follow one that has not converged."""

import pytest

from sihc import fitting as run
from sihc.chains import Run
from sihc.diagnostics import Convergence
from sihc.posterior import FittedModel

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
def test_each_retry_suits_the_fault_and_the_last_result_stands(
    model, monkeypatch, outcomes, retries
):
    asked = []

    def by_nuts(model, length, target_acceptance, split, budget):
        asked.append((length.draws, target_acceptance, split))
        fit = FittedModel(model, {}, {}, 1, "nuts", "")
        vars(fit)["convergence"] = outcomes[len(asked) - 1]
        return fit, False

    monkeypatch.setattr(run, "_by_nuts", by_nuts)
    result = run.estimate_carefully(model, Run(100, 400))
    assert result.convergence is outcomes[-1]
    assert asked == [(400, 0.9, True), *retries]
    assert [(x.draws, x.target_acceptance, x.split) for x in result.attempts] == asked


def test_a_run_that_uses_up_its_steps_finishes_quickly_and_is_not_repeated(model, monkeypatch):
    def careful():  # So high a target acceptance makes for small steps, and long trajectories.
        return run.estimate_carefully(model, Run(100, 150, chains=2, progress=False), 1 - 1e-9)

    free = careful()
    monkeypatch.setattr(run, "STEP_BUDGET", 5)
    bounded = careful()
    (attempt,) = bounded.attempts
    assert attempt.over_budget and not attempt.convergence.ok and len(free.attempts) > 1
    assert bounded.stats["n_steps"].max() < 16 < free.stats["n_steps"].mean()
