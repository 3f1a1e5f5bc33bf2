from sihc_ext.stated import LogNormal, NegativeBinomial, Poisson, read_model

SIHC = read_model("paper.py")


class NoisyDays(SIHC):
    """Each day's new cases are negative binomial, in place of Poisson noise on their total."""

    priors = SIHC.priors | {"size": LogNormal(15, 1)}  # A smaller size is noisier.

    def noise(self, p, t, before, after):
        return {"I": Poisson(after.I), "new_cases": NegativeBinomial(after.C - before.C, p.size)}
