"""Influenza in a boarding school in 1978, as Grinsztajn et al. state it (doi:10.1002/sim.9164).

The data have a column `in_bed`, from January 22, and the population is 763 boys.
"""

from sihc_ext.stated import Compartments, Exponential, NegativeBinomial, TruncatedNormal


class BoardingSchool(Compartments):
    """An SIR epidemic from one boy. Those in bed are the infectious, with negative binomial noise."""

    compartments = "S I R"

    priors = {
        "beta": TruncatedNormal(2, 1),  # The transmission rate per day.
        "gamma": TruncatedNormal(0.4, 0.5),  # The recovery rate per day.
        "dispersion": Exponential(rate=5),  # 1 / size. At zero, the noise is Poisson.
    }

    def start(self, p):
        """The day before the first count. Everyone else is susceptible."""
        return {"I": 1}

    def rates(self, p, t, x):
        """In people a day."""
        return {"S -> I": p.beta * x.S * x.I / p.N, "I -> R": p.gamma * x.I}

    def noise(self, p, t, before, after):
        """`after` holds the compartments at the end of the day."""
        return {"in_bed": NegativeBinomial(after.I, 1 / p.dispersion)}
