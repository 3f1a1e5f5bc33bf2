"""Which plan to recommend and why, or why there is none, in sentences."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from sihc_ext.region.answer.spoken import amount, percent, three_figures
from sihc_ext.workplace.model import Workplace
from sihc_ext.workplace.plans import CONFIDENCE, best_plan, evaluate_plans

AS_OUTSIDE = "probability_feasible_as_outside"  # Had the staff the outside share of carriers.
NEAR_FEWEST = 10  # A plan keeps infections low if it has at most this many times the fewest.


def dollars(value: float) -> str:
    size = f"{abs(value):.2f}" if 0 < abs(value) < 10 else f"{abs(value):,.0f}"
    return f"{'-' * int(value < 0)}${size}"


def _infections(plan: pd.Series) -> str:
    expected = plan["infections"]
    return f"{amount(expected) if expected >= 0.001 else 'under 0.001'} new infections"


def _money(plan: pd.Series) -> str:
    net = plan["mean_net_profit"]
    left = f"a net {'profit' if net >= 0 else 'loss'} of {dollars(abs(net))}"
    return f"costs {dollars(plan['cost'])} a day, and leaves {left} a day"


@dataclass(frozen=True)
class Advice:
    """A workplace, and its table from `evaluate_plans`, which may also have AS_OUTSIDE."""

    workplace: Workplace
    plans: pd.DataFrame

    @property
    def _all_infected(self) -> bool:
        return self.workplace.first_carriers == self.workplace.on_site

    @cached_property
    def best(self) -> pd.Series | None:
        """The plan to recommend. Under CONFIDENCE there is none, however the others rank."""
        if self._all_infected:  # Every plan then ties at no infections.
            return None
        plans = self.plans
        return best_plan(plans[plans[AS_OUTSIDE] >= CONFIDENCE] if AS_OUTSIDE in plans else plans)

    @property
    def frontier(self) -> pd.DataFrame:
        """The plans that no other beats on both profit and infections, the most profitable first."""
        return self.plans[self.plans["frontier"]]

    @property
    def fewest_infections(self) -> pd.DataFrame:
        """The end of the frontier, where infections are near the fewest that any plan gives."""
        infections = self.frontier["infections"]
        return self.frontier[infections <= NEAR_FEWEST * infections.min()]

    @property
    def no_measures(self) -> pd.Series:
        return self.plans[self.plans["guidelines"] == 0].iloc[0]

    def verdict(self) -> str:
        if self.best is None:
            return "No plan is recommended."
        return f"Recommended: {self.best['in_words']}."

    def details(self) -> list[str]:
        """Why, what it costs, and any plan that would infect far fewer."""
        best, low = self.best, self.fewest_infections
        if self._all_infected:
            return ["Everyone on site is infected on day 0, so no plan has anyone to protect."]
        baseline = f"{_infections(self.no_measures)} in {self.workplace.days:,} days"
        if best is None:
            ends = low.iloc[[0, -1]].drop_duplicates("plan")
            return [
                self._why_none(),
                f"With no measures, the model gives {baseline}. These plans keep infections lowest:",
                *(self._option(plan) for _, plan in ends.iterrows()),
            ]
        lines = [
            self._why(best),
            f"It {_money(best)}.",
            f"The model gives {_infections(best)}, against {baseline} with no measures.",
        ]
        if best["infections"] > low["infections"].max():
            lines.append(f"A plan that earns less would be far safer. {self._option(low.iloc[0])}")
        return lines

    def warnings(self) -> list[str]:
        """An assumed limit lets any number of carriers pass."""
        workplace = self.workplace
        if workplace.outside_per_1000 is not None:
            return []
        assumed = (
            f"this workplace's own on day 0, {self._limit}. If it is lower, no plan is feasible"
            if workplace.carriers
            else f"the paper's, {self._limit}"
        )
        return [
            f"The prevalence outside is assumed to be {assumed}. Give it with --outside-per-1000."
        ]

    @property
    def _limit(self) -> str:
        return f"{three_figures(1000 * self.workplace.outside_prevalence)} per 1,000"

    @staticmethod
    def _option(plan: pd.Series) -> str:
        return f"{plan['in_words'].capitalize()}: {_infections(plan)}. It {_money(plan)}."

    def _why(self, best: pd.Series) -> str:
        text = (
            f"It is the most profitable plan with at least a {CONFIDENCE:.0%} chance of being "
            "feasible: a profit on every day, and never more infection than outside. Its chance is "
            f"{percent(best['probability_feasible'])}."
        )
        if self.plans["probability_feasible"].ge(CONFIDENCE).idxmax() != best.name:
            text += " Plans that earn more pass only while staff catch nothing outside work."
        return text

    def _why_none(self) -> str:
        workplace, plans = self.workplace, self.plans
        carriers, staff = workplace.first_carriers, workplace.on_site
        if workplace.days_over(workplace.first_states(np.array([carriers]))):
            return (
                "No plan is feasible, because the carriers on day 0 already exceed the limit. The "
                f"{self._limit} outside allows {staff * workplace.outside_prevalence:,.6g} of "
                f"{staff:,.0f} on site, and there are {carriers:,.6g}. No measure at work changes "
                "that: keep the carriers at home, or open later."
            )
        if workplace.outside_prevalence == 0:
            return (
                "No plan is feasible, because the limit is the prevalence outside, which is 0. "
                "Any risk of infection is over it."
            )
        if best_plan(plans) is not None:
            return (
                "The feasible plans pass only while staff catch nothing outside work. None would "
                f"if they were infected as often as others, at {self._limit}."
            )
        within = plans["probability_within_limit"].max()
        if within >= CONFIDENCE:
            return (
                "The plans that keep infection under the level outside are too likely to make a "
                f"loss on some day, at a profit of {dollars(workplace.profit)} a person and sick "
                f"pay of {dollars(workplace.wage)}."
            )
        return (
            f"Even with every measure, the chance of staying under the {self._limit} outside is "
            f"{percent(within)}, where {CONFIDENCE:.0%} is needed."
        )


def advise(workplace: Workplace, seed: int = 1) -> Advice:
    """Judge every plan with the carriers given, and with the outside share if that is more.

    The model lets almost no infection in, however common it is outside. Judged on few carriers
    alone, a worse epidemic would only loosen the limit, and so call for fewer measures.
    """
    plans = as_outside = evaluate_plans(workplace, seed)
    share = workplace.on_site * workplace.outside_prevalence
    if share > workplace.first_carriers * (1 + 1e-9):
        exposed = replace(
            workplace, carriers=None, outside_per_1000=1000 * workplace.outside_prevalence
        )
        as_outside = evaluate_plans(exposed, seed)
    chances = as_outside.set_index("plan")["probability_feasible"]
    return Advice(workplace, plans.assign(**{AS_OUTSIDE: plans["plan"].map(chances)}))
