"""A model that cannot be fitted right is refused before it is sampled, with its line and the reason."""

import math

import numpy as np
import pandas as pd
import pytest

import sihc
from sihc_ext.stated import LogNormal, Normal, Poisson, RandomWalk, read_model
from stating import CASES, DATES, PEOPLE, SCHOOL, Plain, bound, projected, variant


def rates(**more):
    return lambda self, p, t, x, alpha: (
        Plain.rates(self, p, t, x, alpha) | {k.replace("_", " -> "): f(x) for k, f in more.items()}
    )


def noise(**more):
    return lambda self, p, t, before, after: (
        Plain.noise(self, p, t, before, after) | {k: f(after) for k, f in more.items()}
    )


def scaling_p(self, p, t):
    p.eta *= 0.99


def counting(self, p, t):
    self.calls = getattr(self, "calls", 0) + 1
    return Plain.alpha(self, p, t) + 1e-6 * self.calls


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        (
            {"alpha": lambda self, p, t: p.alpha_0},
            "no parameter 'alpha_0'. This model has .*alpha0",
        ),
        ({"alhpa": lambda self, p, t: 0.3}, "has 'alhpa'. If it is 'alpha'"),
        ({"day_before": 3}, "If it is 'days_before'"),
        ({"priors": Plain.priors | {"k": LogNormal(1, 1)}}, "never uses p.k"),
        ({"priors": Plain.priors | {"D_c": 3.0}}, r"never uses p.D_c. Is it D_C\?"),
        ({"priors": Plain.priors | {"m": (30, 1)}}, "prior of m must be"),
        ({"priors": Plain.priors | {"eta": Poisson(1)}}, "prior of eta must be"),
        ({"rates": rates(I_D=lambda x: x.I)}, r"line \d+ .*'I -> D' does not conserve people"),
        ({"rates": rates(I=lambda x: x.I)}, "'I' does not conserve people"),
        ({"rates": rates(I_H=lambda x: x.E)}, "no compartment 'E'"),
        ({"rates": rates(I_C=lambda x: -x.I)}, "density is zero at the start"),
        ({"rates": rates(H_S=lambda x: 9000.0)}, "more people out of H than are there"),
        ({"rates": rates(S_I=lambda x: x.S / 1e5)}, 'plainly an infection.*infected = "E I"'),
        ({"rates": rates(C_H=lambda x: x.C / 14)}, "the flow 'C -> H' lowers its mean"),
        (
            {"rates": rates(C_H=lambda x: x.C / 14), "noise": lambda *a: {"C": Poisson(a[-1].C)}},
            r"line \d+ .*running total of cases, but the flow 'C -> H'",
        ),
        ({"start": lambda self, p: {"E": p.I_1}}, "compartments lacks E"),
        ({"compartments": "S I I H C"}, "has I twice"),
        ({"noise": lambda *_: {"I": Poisson(1.0)}}, "observes nothing"),
        ({"noise": lambda *_: {"C": LogNormal(1, 1)}}, "must be a Poisson, "),
        ({"noise": noise(C=lambda x: Poisson(x.C))}, 'either "C"'),
        ({"noise": noise(I=lambda x: Normal(x.I, 1))}, "I is latent, so"),
        ({"noise": noise(H=lambda x: Poisson(x.H))}, 'H would not be fitted.*latent = "H"'),
        ({"noise": noise(new_death=lambda x: Poisson(x["I -> D"]))}, "no route 'I -> D'"),
        ({"alpha": lambda self, p, t: math.exp(p.eta)}, r"line \d+ .*cannot be differentiated"),
        ({"alpha": lambda self, p, t: 0.5 if t < p.D_C else 0.3}, "cannot be differentiated"),
        ({"alpha": lambda self, p, t: 0.5 * (p.eta == 1) + 0.1}, "cannot be differentiated"),
        ({"alpha": lambda self, p, t: np.floor(p.eta)}, "floor cannot be differentiated"),
        ({"alpha": lambda self, p, t: undefined}, "NameError: name 'undefined'"),  # noqa: F821
        ({"alpha": scaling_p}, "p.eta cannot be changed"),
        ({"alpha": counting}, "keeps a record of its own"),
        (
            {
                "alpha": lambda self, p, t: (
                    Plain.alpha(self, p, t) * np.random.default_rng().random()
                )
            },
            r"line \d+ .*draws random numbers",
        ),
        ({"rates": lambda *_: None}, "must return a dictionary"),
        ({"covariates": "mobility"}, "no column mobility"),
    ],
)
def test_a_mistake_is_explained(parts, message):
    with pytest.raises(sihc.InputError, match=message) as caught:
        bound(variant(**parts)).target()
    assert len(str(caught.value)) < 700


def test_deaths_that_would_be_taken_as_latent():
    series = sihc.CaseSeries(
        DATES, CASES.cumulative, deaths=pd.Series(CASES.cumulative // 50, DATES)
    )
    model = variant(
        compartments="S I H C D",
        rates=rates(I_D=lambda x: x.I / 99),
        noise=noise(D=lambda x: Poisson(x.D)),
    )
    with pytest.raises(
        sihc.InputError, match=r'D would not be fitted.*The deaths are "new_deaths"'
    ):
        bound(model, series)


def test_what_happens_only_after_the_fitted_days_is_checked_too():
    def alpha(self, p, t):
        return Plain.alpha(self, p, t) * (
            p.later * np.random.default_rng().random() if t > 70 else 1
        )

    model = variant(alpha=alpha, priors=Plain.priors | {"later": 1.5})
    assert projected(model, days=60).rt.shape == (2, 60)
    with pytest.raises(sihc.InputError, match="draws random numbers"):
        projected(model, days=80)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda x: x.rename(columns={"in_bed": "In_Bed"}), r"observes in_bed.*Is it In_Bed\?"),
        (lambda x: x.rename(columns={"date": "day"}), "needs a column date"),
        (lambda x: x.assign(date="1/2/1978"), "not a date of the form"),
        (lambda x: pd.concat([x, x]), "several rows for 1978-01-22"),
        (lambda x: x.assign(in_bed=x["in_bed"] / 2), "1.5 on 1978-01-22.*whole numbers"),
        (lambda x: x.astype(object).replace(26, "many"), "'many' on 1978-01-24"),
        (lambda x: x.assign(in_bed=np.nan), "no value of in_bed"),
        (lambda x: x.assign(in_bed_days=2), "in_bed_days is 2 on 1978-01-23"),
        (lambda x: x.to_numpy(), "a CaseSeries, or a data frame"),
    ],
)
def test_a_bad_table_is_explained(change, message):
    with pytest.raises(sihc.InputError, match=message):
        sihc.fit(change(SCHOOL), 763, "boarding_school.py")


def test_options_that_a_model_lacks_or_needs():
    with pytest.raises(sihc.InputError, match="takes no weeks"):
        sihc.fit(SCHOOL, 763, "boarding_school.py", weeks=4)
    with pytest.raises(sihc.InputError, match=r"p\.d is the day of an intervention"):
        sihc.fit(CASES, PEOPLE, Plain)
    with pytest.raises(sihc.InputError, match="sd must be a positive number"):
        RandomWalk(sd=Normal(0, 1))


def test_a_model_imports_a_file_beside_it_and_sees_its_edits(tmp_path):
    (tmp_path / "mine.py").write_text(
        "from constants import DAYS\nfrom sihc_ext.stated import read_model\n"
        "class Mine(read_model('paper.py')):\n    days = DAYS\n"
    )
    models = []
    for days in (3, 4):
        (tmp_path / "constants.py").write_text(f"DAYS = {days}")
        models.append(read_model(tmp_path / "mine.py"))
    assert [x.days for x in models] == [3, 4] and models[0].source_hash != models[1].source_hash
