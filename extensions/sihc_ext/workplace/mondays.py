"""Join the two papers: on which Monday, and with which measures, can this business reopen?"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from sihc.counts import DAY
from sihc.errors import InputError
from sihc.posterior import FittedModel
from sihc.projection import PER
from sihc.summaries import PAPER_SCALE, SAFE_LEVEL, mondays
from sihc_ext.common.fit import Fit
from sihc_ext.region.answer.spoken import percent
from sihc_ext.region.fitted import RegionFit
from sihc_ext.series.concerns import Cost, allow_date, texts
from sihc_ext.workplace.advice import Advice
from sihc_ext.workplace.miao import PARAMETERS
from sihc_ext.workplace.model import Workplace
from sihc_ext.workplace.plans import CONFIDENCE, DRAWS, evaluate_plans

JUDGED_DAYS = 28
WEEKS_AHEAD = 9
READY = 0.5  # The region must be under its threshold with at least this probability.
SCALES = {"paper": "the scale of Tian et al. (2020)", "real": "the real level"}


class Mondays(NamedTuple):
    """The coming Mondays: a row of `table`, and the advice for four weeks, for each."""

    table: pd.DataFrame
    advice: list[Advice]

    @property
    def deciding(self) -> Advice | None:
        """The advice for the Monday to reopen, or else for the first when the region is ready."""
        ready = _ready(self.table)
        places = [*ready.dropna(subset="plan").index, *ready.index]
        return self.advice[places[0]] if places else None


def coming_mondays(workplace: Workplace, fitted: FittedModel, seed: int = 1) -> Mondays:
    """For each coming Monday: is the region ready, and which plan is best for the next four weeks?

    Staff start with the region's share of I as carriers, on the real level if the fit estimates it.
    Readiness is by the fit's own threshold. The outside prevalence must be like the workplace's
    C + Q, so it is I plus the confirmed cases who are still ill.
    """
    if not allow_date((fit := Fit.of(fitted)).concerns):
        reason = " ".join(texts(fit.concerns, Cost.LEVEL)) or fit.warnings[0]
        raise InputError(f"No date can be given from this fit. {reason}")
    end, people, region = fit.model.series.end, fit.model.population, RegionFit.of(fit)
    quantity, threshold = region.criterion
    paths = fit.paths(end + (7 * WEEKS_AHEAD + JUDGED_DAYS) * DAY)
    some = np.linspace(0, len(paths.confirmed) - 1, DRAWS, dtype=int)
    still_ill = np.exp(-PARAMETERS["gamma"].value - PARAMETERS["delta"].value)
    ill = lfilter([1], [1, -still_ill], np.nan_to_num(paths.expected_cases[some]), axis=1)
    scale = "infectious_per_100k" if region.estimates_level else PAPER_SCALE
    infectious = getattr(paths, scale)[some] / PER
    judged = "real" if region.threshold and region.basis else "paper"
    rows, advice = [], []
    for monday in mondays(end, end + 7 * WEEKS_AHEAD * DAY):
        day = paths.dates.get_loc(monday)
        outside = np.minimum(infectious + ill / people, 1)[:, day : day + JUDGED_DAYS + 1]
        carriers = workplace.on_site * infectious[:, day]
        month = replace(
            workplace,
            days=JUDGED_DAYS,
            carriers=np.median(carriers),
            outside_per_1000=1000 * np.median(outside[:, 0]),
        )
        advice.append(Advice(month, evaluate_plans(month, seed, carriers, outside)))
        best = {} if advice[-1].best is None else advice[-1].best.to_dict()
        (under_20,) = region.chances_under([monday], PAPER_SCALE, SAFE_LEVEL)
        (under,) = region.chances_under([monday], quantity, threshold)
        row = {"date": monday, "probability_under_20": under_20, "carriers": month.carriers}
        row |= {x: best.get(x) for x in ("plan", "probability_feasible", "mean_net_profit")}
        row |= {"threshold": threshold, "scale": judged, "probability_under_threshold": under}
        rows.append(row | {x: best.get(x) for x in ("cost", "in_words")})
    return Mondays(pd.DataFrame(rows), advice)


def monday_plans(workplace: Workplace, fit: Fit, seed: int = 1) -> pd.DataFrame:
    """The table of `coming_mondays`. A Monday with no feasible plan has an empty one."""
    return coming_mondays(workplace, fit, seed).table


def _ready(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["probability_under_threshold"] >= READY]


def recommendation(table: pd.DataFrame) -> str:
    """The first Monday on which the region is more likely ready than not, and a plan is feasible."""
    ready, chances = _ready(table), table.set_index("date")["probability_under_threshold"]
    under = f"under {table['threshold'].iloc[0]:g} per 100,000 on {SCALES[table['scale'].iloc[0]]}"
    no_monday = f"No Monday up to {table['date'].max():%Y-%m-%d} qualifies."
    if ready.empty:
        return (
            f"{no_monday} The region is unlikely to be {under}: "
            f"the best chance is {percent(chances.max())}."
        )
    if ready["plan"].isna().all():
        return (
            f"{no_monday} The region is likely to be {under} on {ready['date'].min():%Y-%m-%d}, "
            f"but no plan has a {CONFIDENCE:.0%} chance of being feasible."
        )
    first = ready.dropna(subset="plan").iloc[0]
    text = (
        f"Reopen on {first['date']:%Y-%m-%d}, with {first['in_words']}. The chance that the region "
        f"is then {under} is {percent(chances[first['date']])}."
    )
    if len(relapse := chances[(chances.index > first["date"]) & (chances < READY)]):
        text += (
            f" It falls to {percent(relapse.iloc[0])} by {relapse.index[0]:%Y-%m-%d}, so be ready "
            "to close again."
        )
    return text
