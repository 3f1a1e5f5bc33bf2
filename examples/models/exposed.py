from sihc_ext.stated import read_model

SIHC = read_model("paper.py")


class Exposed(SIHC):
    """The infected are exposed for two days on average, before they become infectious."""

    compartments = "S E I H C"
    priors = SIHC.priors | {"D_E": 2.0}  # Fixed, since the counts cannot tell it from alpha.

    def start(self, p):
        return {"E": p.alpha0 * p.D_E * p.I_1, "I": p.I_1}

    def rates(self, p, t, x, alpha):
        rates = super().rates(p, t, x, alpha)
        return {"S -> E": rates.pop("S -> I"), "E -> I": x.E / p.D_E} | rates
