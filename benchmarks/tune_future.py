"""Score what the adaptive model assumes beyond the data, on the tuning countries.

    python benchmarks/tune_future.py [SETTING=VALUE,SETTING=VALUE ...]

A setting is `rise`, a constant of `adaptive/pull.py` such as UNDER_PEAK, or a field of `Tuning`
that acts only beyond the data: those that `Tuning.for_covid_cases` sets. None changes a posterior,
so each country and date is fitted once, and kept in build/. Never try settings on the other countries.
"""

import sys
from contextlib import suppress
from dataclasses import replace
from unittest.mock import patch

import joblib
import pandas as pd

from sihc.data.series import CaseSeries
from sihc.errors import InputError
from sihc.posterior.fit import Fit
from sihc_ext.common.fading import REOPENING_RISE
from sihc_ext.evaluation import chances, fast_growth
from sihc_ext.evaluation.defaults import default_fit
from sihc_ext.evaluation.moments import Moment
from sihc_ext.evaluation.reopening import events, forecasts
from sihc_ext.region.adaptive import pull
from sihc_ext.region.adaptive.expected_growth import with_rebound
from sihc_ext.region.preparing import from_first_case

THINNING = 6


@joblib.Memory("build/tune_future", verbose=0).cache
def thinned_fit(series: CaseSeries, population: int) -> Fit:
    fit = default_fit(series, population)
    posterior = {name: x[:, ::THINNING].copy() for name, x in fit.posterior.items()}
    return replace(fit, posterior=posterior, stats={})


def with_settings(moment: Moment, settings: dict[str, float]) -> Fit:
    known = moment.series.between(end=moment.date)
    fit, rise = thinned_fit(known, moment.population), settings.get("rise", REOPENING_RISE)
    with patch.dict(vars(pull), {name: x for name, x in settings.items() if name.isupper()}):
        model = with_rebound(fit.model, from_first_case(known))
    fields = {name: x for name, x in settings.items() if name.islower() and name != "rise"}
    tuning = replace(model.tuning, **fields)
    return replace(fit, model=replace(model, tuning=tuning, reopening_rise=rise))


def fitted(moments: list[Moment]) -> list[Moment]:
    """Without those that are refused, as too short."""
    kept = []
    for moment in moments:
        with suppress(InputError):
            thinned_fit(moment.series.between(end=moment.date), moment.population)
            kept.append(moment)
    return kept


def main(*requests: str) -> None:
    studies = {
        "every five weeks": chances.abroad(tuning=True),
        "after cases tripled": fitted(fast_growth.in_countries(tuning=True)),
    }
    reopenings = events.in_countries(tuning=True)
    for request in requests or [""]:
        pairs = (setting.split("=") for setting in request.split(",") if setting)
        settings = {name: float(value) for name, value in pairs}
        for name, days in studies.items():
            stated = [chances.chances_of(with_settings(x, settings)) for x in days]
            scores = chances.beside_outcomes(days, stated).query("scenario == 'forecast'")
            print(
                settings, name, pd.Series(chances.measures(scores)).round(3).to_string(), sep="\n"
            )
        rows = [{"rows": forecasts.scenarios_of(with_settings(x, settings))} for x in reopenings]
        groups = forecasts.beside_outcomes(reopenings, rows).groupby(["scenario", "weeks"])
        print(pd.DataFrame({key: forecasts.measures(x) for key, x in groups}).T.round(2))


if __name__ == "__main__":
    main(*sys.argv[1:])
