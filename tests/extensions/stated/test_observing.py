"""What a stated model may observe and read, and the examples that show it."""

import arviz
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sihc
from helpers import assert_gradient
from sihc.chains import Run
from sihc.fitting import estimate_carefully
from sihc_ext import stated
from sihc_ext.cli import main
from sihc_ext.stated import LogNormal, NegativeBinomial, Normal, calibrate, read_model, simulate
from sihc_ext.stated.binding import bind
from sihc_ext.stated.equations import equations
from sihc_paper.posteriors import unsound
from stating import (
    CASES,
    DATES,
    ORDER,
    PEOPLE,
    SCHOOL,
    TRUE_PATH,
    TRUTH,
    Plain,
    bound,
    fitted,
    medians,
    variant,
)

School = read_model("boarding_school.py")
DAILY = pd.DataFrame({"date": DATES[1:], "new_cases": np.diff(CASES.cumulative)})


class Sure(NegativeBinomial):
    """Its likelihood counts every observation six times, which its draws know nothing of."""

    def log_mass(self, count):
        return 6 * super().log_mass(count)


TooSure = variant(School, noise=lambda _, p, t, a, b: {"in_bed": Sure(b.I, 1 / p.dispersion)})


@pytest.fixture(scope="module")
def school():
    return sihc.fit(SCHOOL, 763, "boarding_school.py", progress=False)


def holds(fit, truth):
    rows = fit.summary().set_index("parameter").loc[list(truth)]
    return (
        abs(rows["median"] - list(truth.values())) < 0.8 * (rows["upper"] - rows["lower"])
    ).all()


def test_the_boarding_school_gives_stans_estimates(school):
    found = medians(school)
    assert school.convergence.ok and found["R0"] == pytest.approx(3.2, abs=0.1)
    assert abs(found["beta"] - 1.73) < 0.03 and abs(found["gamma"] - 0.54) < 0.02
    quantities = set(school.forecast("1978-02-10")["quantity"])
    assert {"in_bed", "expected_in_bed", "S", "rt"} <= quantities and "confirmed" not in quantities
    assert len(school.plot("1978-02-10").axes) == 3
    assert school.posterior_predictive().summary()["coverage_95"].item() > 0.9


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("model", "weight"), [(School, 1), (TooSure, 6)])
def test_arviz_gets_the_models_own_log_likelihood(model, weight, tmp_path):
    fit = sihc.fit(SCHOOL, 763, model, draws=400, progress=False)
    fit.save(tmp_path / "fit.nc")
    opened = arviz.from_netcdf(tmp_path / "fit.nc")
    mean, size, seen = (
        fit.paths().more["I"][5, 1:],
        1 / fit.draws["dispersion"][5],
        SCHOOL["in_bed"],
    )
    constant = -stats.poisson.logpmf(seen, 1) - 1
    wanted = weight * (stats.nbinom.logpmf(seen, size, size / (size + mean)) + constant) - constant
    assert opened.log_likelihood["in_bed"][0, 5].to_numpy() == pytest.approx(wanted, rel=1e-5)
    assert np.isfinite(arviz.loo(opened).elpd_loo)


@pytest.mark.parametrize(("model", "is_right"), [(School, True), (TooSure, False)])
def test_calibration_passes_a_right_likelihood_and_fails_a_wrong_one(model, is_right):
    found = calibrate(SCHOOL, 763, model, runs=30 if is_right else 20, progress=False)
    assert found.ok == is_right and len(found.ranks) > 14


def test_cases_and_deaths_recover_their_own_simulation(tmp_path):
    truth = {"alpha0": 0.6, "eta": 0.5, "I_1": 400, "size": 30, "fatality": 0.02, "to_death": 13}
    data = simulate(
        DAILY.assign(new_deaths=0),
        PEOPLE,
        "with_deaths.py",
        truth | {"drift_sd": 0.04},
        intervention=ORDER,
    )
    data.loc[[5, 6, 30], "new_cases"] = data.loc[40:44, "new_deaths"] = np.nan
    fit = fitted("with_deaths.py", data)
    assert fit.convergence.mixed and holds(fit, truth) and "weekday[Sun]" in medians(fit)
    assert fit.posterior_predictive().summary()["values"].tolist() == [52, 50]
    fit.save(tmp_path / "fit.nc")
    assert sihc.load(tmp_path / "fit.nc").summary().equals(fit.summary())
    later = DATES[-1] + pd.Timedelta(days=9)
    assert (
        sihc.load(tmp_path / "fit.nc", "with_deaths.py").forecast(later).equals(fit.forecast(later))
    )


def test_weekly_reports_and_missing_days_are_sums_over_their_days():
    weekly = sihc.CaseSeries(DATES[::7], CASES.cumulative[::7])
    sums = pd.DataFrame(
        {"date": DATES[7::7], "new_cases": np.diff(weekly.cumulative), "new_cases_days": 7}
    )
    for data in (weekly, sums):
        assert medians(fitted(Plain, data))[list(TRUTH)].to_dict() == pytest.approx(TRUTH, rel=0.04)


def test_a_weekly_flow_without_its_days_is_asked_about():
    with pytest.raises(sihc.InputError, match=r"every 7 days.*new_cases_days: 7 if"):
        bound(Plain, DAILY[6::7])


def test_the_cases_of_blank_days_still_count_as_confirmed():
    paths = fitted(Plain, DAILY.drop(range(15, 30))).paths()
    assert np.median(paths.confirmed[:, -1]) == pytest.approx(TRUE_PATH["C"].iloc[-1], rel=0.03)


def test_a_covariate_a_survey_and_a_measurement():
    class Mobile(Plain):
        covariates = "mobility tested"
        priors = {x: Plain.priors[x] for x in ("alpha0", "I_1", "D_C", "size")} | {
            "b": Normal(0, 2)
        }

        def alpha(self, p, t):
            return p.alpha0 * (1 + p.b * p.mobility[t])

        def noise(self, p, t, before, after):
            return super().noise(p, t, before, after) | {
                "positive": stated.Binomial(p.tested[t + 1], 1 - after.S / p.N),
                "log_load": Normal(np.log(after.I), 0.2),
            }

    days = pd.date_range(DATES[1], periods=65)
    data = pd.DataFrame(
        {"date": days, "mobility": 1 / (1 + np.maximum((days - ORDER).days, 0) / 2) - 1}
    )
    data = data.merge(DAILY.assign(log_load=np.log(TRUE_PATH["I"].to_numpy()[1:])), how="left")
    data.loc[40, ["tested", "positive"]] = (
        9000,
        round(9000 * (1 - TRUE_PATH["S"].iloc[41] / PEOPLE)),
    )
    data.loc[55:, "tested"] = 0
    fit = sihc.fit(data, PEOPLE, Mobile, draws=400, progress=False)
    assert medians(fit)["b"] == pytest.approx(0.55, rel=0.02)
    assert fit.forecast(days[-1])["date"].max() == days[-1]
    with pytest.raises(sihc.InputError, match=f"outruns the covariate .*{days[-1] + days.freq:%F}"):
        fit.forecast(days[-1] + days.freq)
    with pytest.raises(sihc.InputError, match="mobility has no value for 2033-02-18"):
        sihc.fit(data.drop(10), PEOPLE, Mobile)


@pytest.mark.parametrize(
    ("prior", "sds"),
    [
        (stated.RandomWalk(0.1, every=5), [0.1, 0.2]),
        (stated.RandomWalk(0.1, every=5, momentum=1), [0.1, 0.1 * 30**0.5]),
        (stated.Independent(Normal(0, 0.1), every=5), [0.1, 0.1]),
    ],
)
def test_a_vector_goes_on_in_the_projection(prior, sds):
    model = bound(
        variant(
            priors=Plain.priors | {"w": prior},
            alpha=lambda _, p, t: p.alpha0 * p.eta * np.exp(p.w[t]),
        )
    )
    draws = {x: np.full(4000, TRUTH[x]) for x in TRUTH} | {"w": np.zeros((4000, prior.length(56)))}
    long, short = (model.simulator(draws, days, 1)(None).alpha for days in (76, 66))
    assert np.log(long[:, [55, 60, 75]]).std(axis=0) == pytest.approx([0, *sds], rel=0.05, abs=1e-9)
    assert np.array_equal(long[:, :66], short)


@pytest.mark.filterwarnings("ignore:The model does not fit")
def test_a_daily_walk_that_the_data_cannot_see_keeps_its_prior():
    """It tests the Jacobian of the walk's coordinates."""
    blind = variant(
        priors={
            "alpha0": LogNormal(0.3, 0.1),
            "I_1": 9,
            "D_C": 5,
            "w": stated.RandomWalk(LogNormal(0.03, 0.3)),
        },
        alpha=lambda _, p, t: p.alpha0 * np.exp(p.w[t]),
        noise=lambda *_: {"new_cases": NegativeBinomial(100, 1)},
    )
    draws = sihc.fit(DAILY[:17], PEOPLE, blind, progress=False).draws
    logs = np.log(draws["w_sd"] / 0.03)
    assert (logs.mean(), logs.std()) == pytest.approx((0, 0.3), abs=0.03)
    assert (np.diff(draws["w"]) / draws["w_sd"][:, None]).std(axis=0) == pytest.approx(1, abs=0.08)


def test_a_mode_on_a_kink_does_not_fix_the_samplers_scale():
    model = variant(
        priors=Plain.priors | {"k": Normal(0, 1.5)},
        noise=lambda _, p, t, a, b: {
            "new_cases": NegativeBinomial(b.C - a.C, p.size * np.exp(-abs(p.k) / 30))
        },
    )
    fit = fitted(model)
    assert fit.convergence.mixed and fit.draws["k"].std() > 0.7


def test_drifting_needs_no_intervention_and_never_projects_a_negative_count():
    fit = sihc.fit(CASES.between(DATES[25]), PEOPLE, "drifting.py", progress=False)
    assert fit.convergence.mixed and "eta" not in fit.posterior
    assert np.nanmin(fit.paths("2034-03-01").new_cases) >= 0


@pytest.mark.parametrize(
    "file",
    [
        "dehning.py",
        "drifting.py",
        "with_deaths.py",
        "exposed.py",
        "rising_again.py",
        "negative_binomial.py",
        "boarding_school.py",
    ],
)
def test_every_examples_gradient_and_equations(file):
    dates = pd.date_range("2020-03-02", periods=30)
    cases = sihc.CaseSeries(
        dates, CASES.cumulative[:30], deaths=pd.Series(CASES.cumulative[:30] // 99, dates)
    )
    model = bind(SCHOOL, 763, file) if "school" in file else bind(cases, PEOPLE, file, dates[9])
    space = (target := model.target()).space
    assert_gradient(target, space.place(np.full(len(target.start), 0.1)), step=1e-6, tolerance=2e-3)
    assert "dS/dt = − [S → " in equations(model) or "S(t + 1) − S(t)" in equations(model)
    assert "def " not in equations(model)


def test_the_equations_are_the_models_and_fall_back_on_its_code():
    text = equations(
        bound(
            variant(
                priors=Plain.priors | {"v": stated.Vector(LogNormal(1, 1), 2)},
                start=lambda _, p: {"I": p.I_1 / (p.v[0] * p.v[1]) - (1 - p.eta)},
            )
        )
    )
    assert "[S → I] = α(t) · S · I / N" in text and "I(1) = I_1 / (v[0] · v[1]) − (1 − eta)" in text
    assert "max(t - p.d, 0)" in text
    assert "S(1) = the rest of N\nH(1) = 0\nC(1) = the cases reported by day 1" in text


def test_a_column_that_is_badly_fitted_costs_a_study_its_date():
    noisy = DAILY.assign(new_cases=np.round(DAILY["new_cases"] * np.resize([0.5, 1.5], len(DAILY))))
    model = variant(
        priors={name: x for name, x in Plain.priors.items() if name != "size"},
        noise=lambda _, p, t, a, b: {"new_cases": stated.Poisson(b["I -> C"])},
    )
    fit = estimate_carefully(bind(noisy, PEOPLE, model, ORDER), Run(100, 600, progress=False))
    assert "does not fit new_cases" in fit.misfit
    assert unsound({"A": fit}) == {"A": "does not fit"}


def test_the_command_fits_a_files_own_columns(school, tmp_path, capsys, monkeypatch):
    file, out = tmp_path / "school.csv", tmp_path / "out"
    SCHOOL.set_axis(["Date", "In bed"], axis=1).to_csv(
        file, sep=";", index=False, date_format="%d.%m.%Y"
    )
    command = [
        "fit",
        str(file),
        "--population",
        "763",
        "--model",
        "boarding_school.py",
        "--out",
        str(out),
    ]
    assert main(command) == 0 and "beta: 1.7" in capsys.readouterr().out
    assert sihc.load(out / "posterior.nc").summary().equals(school.summary())
    assert "BoardingSchool" in (out / "report.html").read_text()
    assert "in_bed" in set(pd.read_csv(out / "trajectories.csv")["quantity"])
    assert main([*command, "--region", "x"]) == 2 and "--region is for" in capsys.readouterr().err

    monkeypatch.delattr("sihc_ext.stated.fit.fit_stated")  # These are refused before any fit.
    for flags, cause in (
        (["--reopen", "1978-02-10"], "observes no cases"),
        (["--reopen-days", "3"], "only on the dates that --reopen gives"),
        (["--until", "1977-01-01"], "forecast date 1977-01-01 must be"),
    ):
        assert main([*command, *flags]) == 2 and cause in capsys.readouterr().err
