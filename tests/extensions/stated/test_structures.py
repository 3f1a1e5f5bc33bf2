"""One epidemic gives one answer, however it is written."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sihc
from helpers import assert_gradient
from sihc_ext.stated import Compartments, LogNormal, NegativeBinomial, Poisson, read_model
from sihc_ext.stated.density import Density
from stating import (
    DATES,
    DAYS_INFECTIOUS,
    ORDER,
    PEOPLE,
    TRUE_PATH,
    TRUTH,
    Plain,
    bound,
    fitted,
    medians,
    projected,
    solved,
    variant,
)

REOPENING = sihc.Reopening(DATES[-1])
DERIVED = ("rt", "infectious", "new_infections", "expected_cases", "infected", "confirmed")


def with_flows(more, **parts):
    def rates(self, p, t, x, alpha):
        return Plain.rates(self, p, t, x, alpha) | more(p, t, x, alpha)

    return variant(rates=rates, **parts)


def assert_same_paths(model, other=Plain, rel=1e-6):
    for reopening in (None, REOPENING, replace(REOPENING, rt=1.3)):
        ours, theirs = projected(model, reopening), projected(other, reopening)
        for name in DERIVED:
            np.testing.assert_allclose(
                getattr(ours, name), getattr(theirs, name), rel, err_msg=name
            )


def rewritten(names, parts, order, in_place):
    """An SEIHR epidemic. Its compartments have `names`, and each is split into identical `parts`."""
    copies = {
        x: [f"{name}{k}" for k in range(n)]
        for x, name, n in zip("SEIHR", names, parts, strict=True)
    }

    class Rewritten(Compartments):
        compartments = " ".join(order.sample(every := sum(copies.values(), []), len(every)))  # noqa: RUF017
        priors = dict(order.sample(list(Plain.priors.items()), len(Plain.priors)))  # noqa: RUF012
        routes = [(a, b) for x, y in ("SE", "EI", "IH", "IR") for a in copies[x] for b in copies[y]]  # noqa: RUF012
        order.shuffle(routes)
        alpha = Plain.alpha

        def start(self, p):
            people = {"S": p.N - 2 * p.I_1, "E": p.I_1, "I": p.I_1}
            return {name: n / len(copies[x]) for x, n in people.items() for name in copies[x]}

        def rates(self, p, t, x, alpha):
            days, force = p.D_C, alpha
            if in_place:
                days *= 0.9 if t > 30 else 1
                force /= p.N
            else:
                days, force = days * (0.9 if t > 30 else 1), force / p.N
            each = {
                "E": force * sum(x[i] for i in copies["I"]),
                "I": 0.5,
                "H": 1 / p.D_H,
                "R": 1 / days,
            }
            kind = {name: x for x in copies for name in copies[x]}
            return {
                f"{a} -> {b}": each[kind[b]] * x[a] / len(copies[kind[b]]) for a, b in self.routes
            }

        def noise(self, p, t, before, after):
            return {
                "new_cases": NegativeBinomial(
                    sum(after[r] - before[r] for r in copies["R"]), p.size
                )
            }

    return Rewritten


def log_density(model):
    density = Density(model := bound(model), steps=1)
    x = np.array([prior.unconstrained(TRUTH[name]) for name, prior in model.priors.items()])
    return density.target(x).evaluate(x)[0]


@settings(max_examples=4)
@given(
    st.permutations("SEIHCx"),
    st.tuples(*[st.integers(1, 2)] * 5),
    st.randoms(use_true_random=False),
    st.booleans(),
)
def test_splitting_renaming_reordering_and_arithmetic_in_place_change_nothing(
    names, parts, order, in_place
):
    model, simplest = (
        rewritten(names[:5], parts, order, in_place),
        rewritten("SEIHR", [1] * 5, order, False),
    )
    assert log_density(model) == pytest.approx(log_density(simplest), rel=1e-10)
    assert_same_paths(model, simplest)


def test_the_plain_model_recovers_scipys_epidemic():
    fit = fitted(Plain)
    assert medians(fit).to_dict() == pytest.approx(TRUTH | {"D_I": DAYS_INFECTIOUS}, rel=0.02)
    assert np.median(fit.paths().infectious, axis=0) == pytest.approx(TRUE_PATH["I"], rel=0.02)
    assert np.median(fit.paths().rt[:, 0]) == pytest.approx(0.55 * DAYS_INFECTIOUS, rel=0.01)


def test_two_identical_strains_are_one():
    def rates(self, p, t, x, alpha):
        each = {"S -> {}": alpha * x.S / p.N, "{} -> H": 1 / p.D_H, "{} -> C": 1 / p.D_C}
        return {route.format(i): rate * x[i] for i in "IJ" for route, rate in each.items()}

    model = variant(
        compartments="S I J H C", rates=rates, start=lambda _, p: dict.fromkeys("IJ", p.I_1 / 2)
    )
    assert_same_paths(model)
    assert medians(fitted(model))["D_I"] == pytest.approx(DAYS_INFECTIOUS, rel=0.01)


def test_rates_that_work_out_their_own_alpha_or_have_none():
    def rates(self, p, t, x):
        return Plain.rates(self, p, t, x, Plain.alpha(self, p, t))

    assert_same_paths(variant(rates=rates))
    assert_same_paths(variant(Compartments, priors=Plain.priors, rates=rates, noise=Plain.noise))


def test_sheltering_and_vaccination_are_not_infection():
    sheltering = with_flows(
        lambda p, t, x, _: {"S -> Q": 1e-4 * x.S, "Q -> S": x.Q / 10}, compartments="S Q I H C"
    )
    leaky = with_flows(
        lambda p, t, x, alpha: {"S -> V": 1e-5 * x.S, "V -> I": alpha / 4 * x.V * x.I / p.N},
        compartments="S V I H C",
    )
    afraid = with_flows(
        lambda p, t, x, _: {"S -> Q": 1e-3 * x.S * x.C / p.N}, compartments="S Q I H C"
    )
    for model in (sheltering, leaky, afraid):
        assert_same_paths(model, rel=0.04)


def test_an_infection_that_never_transmits_is_asked_about():
    def more(p, t, x, alpha):
        return {"S -> H": alpha * x.S * x.I / p.N}

    with pytest.raises(sihc.InputError, match='add infected = "I H"'):
        bound(with_flows(more))
    both, one = (projected(with_flows(more, infected=x)) for x in ("I H", "I"))
    assert both.new_infections[:, 1:] == pytest.approx(2 * one.new_infections[:, 1:])
    assert both.rt == pytest.approx(one.rt)


def test_r_falls_as_people_are_vaccinated():
    paths = projected(with_flows(lambda p, t, x, _: {"S -> H": 0.01 * x.S}))
    assert paths.rt[0] == pytest.approx(projected(Plain).rt[0] * np.exp(-0.01 * np.arange(86)))


def test_with_prior_immunity_cases_are_steady_at_an_r_of_one():
    later = variant(start=lambda _, p: {"I": p.I_1, "C": 0.3 * p.N}, prior_immunity=True)
    paths = projected(later, sihc.Reopening(DATES[-1], days=28, rt=1), alpha0=0.4, eta=0.1)
    assert paths.rt[0, -5] == pytest.approx(1) and paths.rt[0, 50] < 0.9
    assert paths.infectious[0, -5] == pytest.approx(paths.infectious[0, -25], rel=0.01)


def test_r_is_the_largest_eigenvalue_for_groups_that_mix_unevenly():
    contacts, shares = np.array([[1.6, 0.3], [0.5, 0.7]]), np.array([0.3, 0.7])

    def rates(self, p, t, x, alpha):
        force = alpha * contacts @ (np.array([x.I0, x.I1]) / (shares * p.N))
        return {
            route.replace("#", str(k)): rate
            for k in (0, 1)
            for route, rate in {
                "S# -> I#": force[k] * x[f"S{k}"],
                "I# -> C": x[f"I{k}"] / p.D_C,
            }.items()
        }

    model = variant(
        compartments="S0 S1 I0 I1 C", rates=rates, start=lambda _, p: {"S0": 0.3 * p.N, "I1": p.I_1}
    )
    wanted = 0.55 * 5 * max(np.linalg.eigvals(contacts))
    assert projected(model).rt[0, 0] == pytest.approx(wanted, rel=1e-3)


def test_a_second_route_that_does_not_scale_with_alpha():
    def more(p, t, x, alpha):
        return {
            "S -> I": (alpha * x.I + 0.1 * x.A) * x.S / p.N,
            "I -> A": x.I / 8,
            "A -> H": x.A / 4,
        }

    paths = projected(with_flows(more, compartments="S I A H C"))
    assert paths.rt == pytest.approx((paths.alpha + 0.1 * 4 / 8) / (1 / DAYS_INFECTIOUS + 1 / 8))
    assert paths.infectious == pytest.approx(paths.more["I"] + paths.more["A"])


def test_infection_by_water_with_births_and_deaths():
    def rates(self, p, t, x, alpha):
        vital = {"-> S": p.N / 9e3} | {f"{name} ->": x[name] / 9e3 for name in "SI"}
        return vital | {
            "S -> I": alpha * x.S * x.W / p.N,
            "I -> C": x.I / p.D_C,
            "-> W": 0.2 * x.I,
            "W ->": x.W / 4,
        }

    paths = projected(variant(compartments="S I C W", infectious="I", rates=rates))
    assert paths.rt == pytest.approx(paths.alpha * 0.2 * 4 / (1 / 5 + 1 / 9e3))


def test_mosquitoes_are_not_counted_as_people():
    def rates(self, p, t, x, alpha):
        bites = {"S -> I": alpha * x.S * x.Y / p.N, "X -> Y": 0.1 * x.X * x.I / p.N}
        return bites | {"I -> C": x.I / p.D_C, "Y -> X": x.Y / 7}

    parts = {
        "compartments": "S I C X Y",
        "rates": rates,
        "start": lambda _, p: {"I": p.I_1, "X": p.N / 2},
    }
    with pytest.raises(sihc.InputError, match='infectious = "I"'):
        bound(variant(**parts))
    paths = projected(variant(**parts, infectious="I"))
    assert paths.rt == pytest.approx(np.sqrt(paths.alpha * 7 * 0.1 * 0.5 * 5), rel=1e-3)
    assert paths.more["S"][0, 0] == pytest.approx(PEOPLE, rel=1e-3)
    assert paths.new_infections[0, 1:] == pytest.approx(-np.diff(paths.more["S"][0]))


def test_a_stage_with_no_exit_for_a_time():
    def more(p, t, x, alpha):
        return {"I -> Q": x.I / 50, "Q -> I": x.Q / 3 * (t > 20)}

    paths = projected(with_flows(more, compartments="S I Q H C"))
    days = (paths.rt / paths.alpha)[0]
    assert days[[0, -1]] == pytest.approx([1 / (1 / DAYS_INFECTIOUS + 1 / 50), DAYS_INFECTIOUS])


def test_incidence_with_no_slope_at_zero_has_no_r():
    model = with_flows(lambda p, t, x, alpha: {"S -> I": alpha * x.S * x.I**0.97 / p.N})
    assert np.isnan(projected(model).rt).all()
    assert projected(model, REOPENING).confirmed[0, -1] > projected(model).confirmed[0, -1]


def test_the_susceptible_that_start_gives_are_kept():
    model = variant(start=lambda _, p: {"S": 0.7 * p.N, "I": p.I_1})
    found = medians(fitted(model, solved(susceptible=0.7)[1]))
    assert (found["alpha0"], found["D_I"]) == pytest.approx((0.55, DAYS_INFECTIOUS), rel=0.02)


def test_the_unreported_stay_infected():
    truth, cases = solved(reported=0.1, eta=0)
    model = variant(
        noise=lambda _, p, t, a, b: {"new_cases": NegativeBinomial(0.1 * (b.C - a.C), p.size)}
    )
    fit = sihc.fit(cases, PEOPLE, model, intervention=ORDER, progress=False)
    assert medians(fit)["eta"] < 0.03
    assert np.median(fit.paths().infectious[:, -1]) == pytest.approx(truth["I"].iloc[-1], rel=0.05)
    assert np.median(fit.paths().infected[:, -1]) == pytest.approx(
        PEOPLE - truth["S"].iloc[-1], rel=0.02
    )


def test_rates_of_several_a_day_take_smaller_steps():
    def more(p, t, x, alpha):
        return {
            "S -> I": 1e-9 * x.S,
            "S -> E": alpha * x.S * x.I / p.N,
            "E -> F": 4 * x.E,
            "F -> I": 4 * x.F,
        }

    fit = fitted(with_flows(more, compartments="S E F I H C"), solved(stage_rate=4)[1])
    assert fit.model.steps_per_day > 1
    assert medians(fit)[["alpha0", "eta"]].tolist() == pytest.approx([0.55, 0.55], rel=0.02)


def test_a_hill_curve_from_zero_and_a_fixed_duration():
    def alpha(self, p, t):
        since = max(t - p.d, 0) ** p.k
        return p.alpha0 * (1 - p.eta * since / (since + 2**p.k))

    fit = fitted(variant(alpha=alpha, priors=Plain.priors | {"k": LogNormal(1.3, 0.3), "D_C": 5}))
    assert fit.convergence.mixed and "D_I" not in medians(fit)
    assert medians(fit)["k"] == pytest.approx(1, abs=0.15)
    assert_gradient(fit.model.target(), fit.model.target().start + 0.01, 1e-6, 1e-3)


def test_latent_noise_is_shared_among_identical_susceptibles():
    def noise(self, p, t, before, after):
        return {"I": Poisson(after.I), "C": Poisson(after.C)}

    paper = variant(read_model("paper.py"), noise=noise)

    def rates(self, p, t, x, alpha):
        return paper.rates(self, p, t, x, alpha) | {"Z -> I": alpha * x.Z * x.I / p.N}

    split = variant(
        paper, compartments="S Z I H C", rates=rates, start=lambda _, p: {"I": p.I_1, "Z": p.N / 3}
    )
    x = bound(paper).target().start
    values = [Density(bound(model), 1).target(x).evaluate(x)[0] for model in (paper, split)]
    assert values[0] == pytest.approx(values[1], rel=1e-12)
