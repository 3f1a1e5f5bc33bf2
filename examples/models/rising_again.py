from scipy.special import expit

from sihc_ext.stated import Beta, read_model

SIHC = read_model("paper.py")


class RisingAgain(SIHC):
    """Some of the fall in transmission wears off, around eight weeks after the order."""

    priors = SIHC.priors | {"regained": Beta(1, 3)}  # The share of the fall that is lost again.

    def alpha(self, p, t):
        return super().alpha(p, t) + p.alpha0 * p.eta * p.regained * expit((t - p.d - 56) / 7)
