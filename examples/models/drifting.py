"""The SIHC model with a random walk on transmission. It is the default model of a study."""

from numpy import exp

from sihc_ext.stated import LogNormal, NegativeBinomial, RandomWalk, read_model

SIHC = read_model("paper.py")


class Drifting(SIHC):
    """Transmission falls after any intervention, as in the paper, and also drifts from week to week.
    Each day's new cases are negative binomial."""

    priors = SIHC.priors | {
        "alpha0": LogNormal(0.45, 0.5),  # The transmission rate per day, at first.
        "I_1": LogNormal(100, 3),  # The infectious on day 1.
        "drift": RandomWalk(sd=LogNormal(0.08, 0.5), every=7),  # On the log of transmission.
        "size": LogNormal(15, 1),  # A smaller size is noisier.
    }
    prior_immunity = True  # So that in a later wave too, cases begin to grow at an R(t) of 1.

    def alpha(self, p, t):
        """The paper's fall, if there was an intervention, times the drift."""
        planned = super().alpha(p, t) if p.has_intervention else p.alpha0
        return planned * exp(p.drift[t])

    def noise(self, p, t, before, after):
        return {"new_cases": NegativeBinomial(after["I -> C"], p.size)}
