"""Cases and deaths, fitted together. A file of cases supplies `new_deaths` if it has deaths."""

from numpy import exp

from sihc_ext.stated import LogNormal, NegativeBinomial, Weekdays, read_model

Drifting = read_model("drifting.py")


class WithDeaths(Drifting):
    """A share of the confirmed die, after a delay. Reports of cases vary by the day of the week."""

    priors = Drifting.priors | {
        "fatality": LogNormal(0.03, 0.7),  # Deaths for each confirmed case.
        "to_death": LogNormal(10, 0.4),  # The mean days from confirmation to a death's report.
        "size_of_deaths": LogNormal(15, 1),
        "weekday": Weekdays(sd=0.15),  # On the log of the reported cases.
    }

    def noise(self, p, t, before, after):
        cases = exp(p.weekday[t + 1]) * after["I -> C"]
        due = after.delayed("I -> C", mean=p.to_death, sd=0.5 * p.to_death, longest=42)
        return {
            "new_cases": NegativeBinomial(cases, p.size),
            "new_deaths": NegativeBinomial(p.fatality * due, p.size_of_deaths),
        }
