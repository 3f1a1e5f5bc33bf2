"""Score what the adaptive model assumes beyond the data, on the tuning states and countries.

    python benchmarks/tune_future.py [SETTING=VALUE,SETTING=VALUE ...]

A setting is `reopening_rise`, a constant of `adaptive/pull.py` or `adaptive/calibration.py`, such as
UNDER_PEAK or SHIFT, or a field of `Tuning` that acts only beyond the data: those that
`Tuning.for_covid_cases` sets. None changes a posterior, so each place and date is fitted once, and
kept in build/. Never try settings on the other places.
"""

import sys
from contextlib import ExitStack, suppress
from dataclasses import replace
from unittest.mock import patch

import joblib
import pandas as pd

from sihc.errors import InputError
from sihc_ext.evaluation import chances, fast_growth
from sihc_ext.evaluation.defaults import default_fit
from sihc_ext.evaluation.moments import Moment
from sihc_ext.evaluation.reopening import events, forecasts
from sihc_ext.region.adaptive import calibration, pull
from sihc_ext.region.adaptive.expected_growth import with_rebound
from sihc_ext.region.adaptive.model import AdaptiveModel
from sihc_ext.region.fitted import RegionFit
from sihc_ext.series.case_series import CaseSeries

THINNING = 6


@joblib.Memory("build/tune_future", verbose=0).cache
def thinned_fit(series: CaseSeries, population: int) -> RegionFit:
    fit = default_fit(series, population)
    posterior = {name: x[:, ::THINNING].copy() for name, x in fit.posterior.items()}
    return replace(fit, posterior=posterior, stats={})


def with_settings(moment: Moment, fields: dict[str, float]) -> RegionFit:
    known = moment.series.between(end=moment.date)
    fit = thinned_fit(known, moment.population)
    model = with_rebound(fit.model, known.from_first_case())
    return replace(fit, model=replace(model, tuning=replace(model.tuning, **fields)))


def fitted(moments: list[Moment]) -> list[Moment]:
    """Without those that are refused, as too short."""
    kept = []
    for moment in moments:
        with suppress(InputError):
            thinned_fit(moment.series.between(end=moment.date), moment.population)
            kept.append(moment)
    return kept


def score(fields: dict[str, float]) -> None:
    studies = {
        "states, every five weeks": chances.in_states(tuning=True),
        "countries, every five weeks": chances.abroad(tuning=True),
        "after cases tripled": fitted(fast_growth.in_countries(tuning=True)),
    }
    for name, days in studies.items():
        stated = [chances.chances_of(with_settings(x, fields)) for x in days]
        measures = chances.measures(chances.beside_outcomes(days, stated))
        print(name, pd.Series(measures).round(3).to_string(), sep="\n")
    reopenings = events.in_countries(tuning=True)
    rows = [{"rows": forecasts.scenarios_of(with_settings(x, fields))} for x in reopenings]
    groups = forecasts.beside_outcomes(reopenings, rows).groupby(["scenario", "weeks"])
    print(pd.DataFrame({key: forecasts.measures(x) for key, x in groups}).T.round(2))


def main(*requests: str) -> None:
    for request in requests or [""]:
        print(request or "The defaults")
        with ExitStack() as patches:
            fields = {}
            for name, value in (setting.split("=") for setting in request.split(",") if setting):
                if owners := [x for x in (pull, calibration, AdaptiveModel) if hasattr(x, name)]:
                    patches.enter_context(patch.object(owners[0], name, float(value)))
                else:
                    fields[name] = float(value)
            score(fields)


if __name__ == "__main__":
    main(*sys.argv[1:])
