"""Germany's three change points in March 2020, by Dehning et al. (doi:10.1126/science.abb9789).

The data are Germany's cases from March 1 to April 21, and the population is 83 million.
"""

from numpy import maximum, minimum, pi, sin, sqrt

from sihc_ext.stated import Beta, Compartments, HalfCauchy, LogNormal, Normal, StudentT, Uniform


class ChangePoints(Compartments):
    """An SIR epidemic whose spreading rate changes three times. Reports are late, and weekly in rhythm."""

    compartments = "S I R"
    discrete_time = True  # The paper takes whole daily steps.
    days_before = 16  # So that the first reports have earlier infections to come from.

    priors = {
        "lambda_0": LogNormal(0.4, 0.5),  # The spreading rate per day, at first.
        "lambda_1": LogNormal(0.2, 0.5),  # After large events were cancelled.
        "lambda_2": LogNormal(1 / 8, 0.5),  # After schools and shops closed.
        "lambda_3": LogNormal(1 / 16, 0.5),  # After the ban on contact.
        "march_1": Normal(9, 3),  # The day of March on which each change begins.
        "march_2": Normal(16, 1),
        "march_3": Normal(23, 1),
        "length_1": LogNormal(3, 0.3),  # The days that it takes.
        "length_2": LogNormal(3, 0.3),
        "length_3": LogNormal(3, 0.3),
        "mu": LogNormal(1 / 8, 0.2),  # The recovery rate per day.
        "delay": LogNormal(8, 0.2),  # The days from infection to report.
        "weekend": Beta(4.39, 1.88),  # The share reported on the lowest day: mean 0.7, sd 0.17.
        "phase": Uniform(-pi, pi),  # At zero, that day is Sunday.
        "I_1": HalfCauchy(100),
        "sigma": HalfCauchy(10),
    }

    def spreading_rate(self, p, t):
        """That of the infections of day t + 1. Each change is linear."""
        rate, day_of_march = p.lambda_0, t + 1 - p.day("2020-02-29")
        for k in (1, 2, 3):
            done = minimum(maximum((day_of_march - p[f"march_{k}"]) / p[f"length_{k}"], 0), 1)
            rate += done * (p[f"lambda_{k}"] - p[f"lambda_{k - 1}"])
        return rate

    def rates(self, p, t, x):
        return {"S -> I": self.spreading_rate(p, t) * x.S * x.I / p.N, "I -> R": p.mu * x.I}

    def noise(self, p, t, before, after):
        since_sunday = t + 1 - p.day("2020-03-01")
        rhythm = 1 - (1 - p.weekend) * (1 - abs(sin(pi * since_sunday / 7 + p.phase / 2)))
        reports = rhythm * after.delayed("S -> I", p.delay, longest=16)
        return {"new_cases": StudentT(reports, p.sigma * sqrt(reports + 1), df=4)}
