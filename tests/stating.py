"""A plain stated model, counts for it from scipy's solver, and shorthands for the tests of both."""

import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp

import sihc
from sihc_ext.stated import Beta, Compartments, LogNormal, NegativeBinomial
from sihc_ext.stated.binding import bind

PEOPLE, DAYS, ORDER_DAY = 3_000_000, 56, 18
DATES = pd.date_range("2033-02-07", periods=DAYS)
ORDER = DATES[ORDER_DAY - 1]
TRUTH = {"alpha0": 0.55, "eta": 0.55, "I_1": 300.0, "D_C": 5.0}
DAYS_INFECTIOUS = 1 / (1 / 5 + 1 / 9.5)
SCHOOL = pd.DataFrame(
    {
        "date": pd.date_range("1978-01-22", periods=14),
        "in_bed": [3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4],
    }
)


def fall(t):
    return 1 / (1 + max(t - ORDER_DAY, 0) / 2)


class Plain(Compartments):
    """Transmission falls after the order."""

    priors = {  # noqa: RUF012
        "alpha0": LogNormal(0.5, 0.5),
        "eta": Beta(1, 1),
        "I_1": LogNormal(200, 1),
        "D_C": LogNormal(5, 0.01),
        "size": 300.0,
    }

    def alpha(self, p, t):
        return p.alpha0 * (1 - p.eta + p.eta / (1 + max(t - p.d, 0) / 2))

    def rates(self, p, t, x, alpha):
        return {"S -> I": alpha * x.S * x.I / p.N, "I -> H": x.I / p.D_H, "I -> C": x.I / p.D_C}

    def noise(self, p, t, before, after):
        return {"new_cases": NegativeBinomial(after.C - before.C, p.size)}


def variant(base=Plain, **parts):
    return type("Variant", (base,), parts)


def solved(susceptible=1.0, stage_rate=None, reported=1.0, eta=TRUTH["eta"]):
    """The true compartments by day, and their cases. With `stage_rate` there are two exposed stages."""

    def slopes(_, y, alpha):
        s, e1, e2, i, _ = y
        new, k = alpha * s * i / PEOPLE, stage_rate or 0
        into_i = k * e2 if k else new
        return [-new, (new - k * e1) * bool(k), k * (e1 - e2), into_i - i / DAYS_INFECTIOUS, i / 5]

    rows = [[susceptible * PEOPLE - 340, 0, 0, TRUTH["I_1"], 0]]
    for t in range(1, DAYS):
        alpha = TRUTH["alpha0"] * (1 - eta + eta * fall(t))
        rows.append(
            solve_ivp(slopes, (0, 1), rows[-1], args=(alpha,), rtol=1e-9, atol=1e-9).y[:, -1]
        )
    truth = pd.DataFrame(rows, DATES, ["S", "E1", "E2", "I", "C"])
    return truth, sihc.CaseSeries(DATES, (40 + reported * truth["C"]).round().to_numpy())


TRUE_PATH, CASES = solved()


def bound(model, data=CASES):
    return bind(data, PEOPLE, model, ORDER)


def fitted(model, data=CASES, **options):
    return sihc.fit(data, PEOPLE, model, intervention=ORDER, progress=False, **options)


def medians(fit):
    return fit.summary().set_index("parameter")["median"]


def projected(model, reopening=None, days=DAYS + 30, **values):
    """The paths of two draws at the true values, without a fit."""
    draws = {name: np.full(2, x) for name, x in (TRUTH | values).items()}
    return (
        bound(model)
        .restored({"d": ORDER_DAY, "D_H": 9.5, "changed": {}})
        .simulator(draws, days, 1)(reopening)
    )
