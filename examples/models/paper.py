"""The model of Tian et al. (doi:10.1101/2020.05.16.20103747), stated once.

Its density, gradient and projection all follow from this. The equation numbers are the paper's.
`p` holds the parameters, the population N, the day d of the order, and D_H. `t` counts days from 1.
"""

from numpy import exp, log

from sihc_ext.stated import FLAT, Beta, Compartments, LogNormal, Poisson


class SIHC(Compartments):
    """Transmission falls once, and the cumulative count has Poisson noise."""

    # Susceptible; infectious and unidentified; healed without being confirmed; confirmed.
    compartments = "S I H C"

    priors = {
        "alpha0": FLAT,  # The transmission rate per day, at first.
        "eta": Beta(1, 1),  # The share of it that the order removes.
        "m": LogNormal(30, log(1.05)),  # The days that this takes.
        "D_C": LogNormal(5.1, log(1.05)),  # The mean days to confirmation.
        "I_1": FLAT,  # The infectious on day 1.
    }

    def start(self, p):
        """Day 1. C is the first count, nobody has healed, and everyone else is susceptible."""
        return {"I": p.I_1}

    def alpha(self, p, t):
        """Equation (2). Of the fall, 99% is still to come on day d, and 1% on day d + m."""
        to_come = 1 / (1 + exp(2 * log(99) * ((t - p.d) / p.m - 0.5)))
        return p.alpha0 * (p.eta * to_come + 1 - p.eta)

    def rates(self, p, t, x, alpha):
        """Equation (1), in people a day."""
        return {
            "S -> I": alpha * x.S * x.I / p.N,
            "I -> H": x.I / p.D_H,
            "I -> C": x.I / p.D_C,
        }

    def noise(self, p, t, before, after):
        """Equation (5). `after` holds the means of the next day. Only C is observed."""
        return {"I": Poisson(after.I), "C": Poisson(after.C)}
