"""A business, its plans, its profit (Miao et al.'s equation 6) and the rule for reopening."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from sihc.compiling import Array
from sihc_ext.common.options import check_number
from sihc_ext.workplace import miao
from sihc_ext.workplace.dynamics import C, Q, R, S, solve
from sihc_ext.workplace.miao import GUIDELINES, PARAMETERS

Plan = tuple[int, ...]  # The numbers of the guidelines that it follows.
TABLE_1 = np.array([[rate.value for rate in PARAMETERS.values()]])
INFECTION_RATES = np.isin(list(PARAMETERS), ["outside", "beta_A", "beta_P"])
MOST_DAYS, MOST_PEOPLE = 1000, 10**7


def transmission(plan: Plan) -> float:
    """The factor on the infection rates. The guidelines' effects multiply."""
    return math.prod(sorted(GUIDELINES[number].transmission for number in plan))


def adjusted(parameters: Array, factor: float) -> Array:
    """Rows of Table 2, from rows of Table 1."""
    return np.where(INFECTION_RATES, factor * parameters, parameters)


@dataclass(frozen=True)
class Workplace:
    """The defaults are the paper's case study. Money is per person per day."""

    on_site: int = miao.ON_SITE
    remote: int = miao.REMOTE
    carriers: float | None = None  # On day 0. By default, the outside prevalence's share.
    outside_per_1000: float | None = None  # By default, the workplace's own prevalence on day 0.
    remote_quarantined: float = 0
    days: int = 200
    profit: float = miao.PROFIT
    wage: float = miao.WAGE
    distancing_productivity: float = GUIDELINES[1].productivity
    costs: Mapping[int, float] = field(default_factory=dict)  # In place of Table 1's.
    plans: Mapping[str, Plan] = field(default_factory=lambda: miao.SCENARIOS)

    def __post_init__(self) -> None:
        check_number("on_site", self.on_site, 1, MOST_PEOPLE, whole=True)
        check_number("remote", self.remote, 0, MOST_PEOPLE, whole=True)
        check_number("remote_quarantined", self.remote_quarantined, 0, self.remote)
        check_number("days", self.days, 1, MOST_DAYS, whole=True)
        check_number("profit", self.profit, 0, 1e9)
        check_number("wage", self.wage, 0, 1e9)
        check_number("distancing_productivity", self.distancing_productivity, 0, 1)
        if self.carriers is not None:
            check_number("carriers", self.carriers, 0, self.on_site)
        if self.outside_per_1000 is not None:
            check_number("outside_per_1000", self.outside_per_1000, 0, 1000)
        for number, cost in self.costs.items():
            check_number(f"The cost of {miao.WORDS[number][0]}", cost, 0, 1e9)
        object.__setattr__(self, "days", int(self.days))

    @property
    def outside_prevalence(self) -> float:
        if self.outside_per_1000 is not None:
            return self.outside_per_1000 / 1000
        return self.carriers / self.on_site if self.carriers else miao.CARRIERS / miao.ON_SITE

    @property
    def first_carriers(self) -> float:
        return self.on_site * self.outside_prevalence if self.carriers is None else self.carriers

    def first_states(self, carriers: Array) -> Array:
        return np.column_stack([self.on_site - carriers, carriers, np.zeros((len(carriers), 3))])

    def solve(
        self, parameters: Array, carriers: Array | None = None, steps_a_day: int = 16
    ) -> Array:
        """[row of `parameters`, day, compartment]."""
        if carriers is None:
            carriers = np.full(len(parameters), float(self.first_carriers))
        first = self.first_states(carriers)
        return solve(first, np.ascontiguousarray(parameters), self.days, steps_a_day)

    def prevalence(self, states: Array) -> Array:
        return (states[..., C] + states[..., Q]) / self.on_site

    def accounts(self, states: Array, plan: Plan) -> tuple[Array, Array]:
        """The day's profit and its costs, whose difference is equation (6).

        xi_1 and xi_7 are fractions of output, and are 1 unless their guideline is followed. The
        other xi are dollars per person on site, and are 0 unless theirs is.
        """
        kept = (
            self.distancing_productivity if n == 1 else GUIDELINES[n].productivity for n in plan
        )
        cost = sum(self.costs.get(number, GUIDELINES[number].cost) for number in plan)
        working = states[..., S] + states[..., C] + states[..., R]
        profit = math.prod(kept) * self.profit * (self.remote - self.remote_quarantined + working)
        return profit, cost * working + self.wage * (states[..., Q] + self.remote_quarantined)

    def net_profit(self, states: Array, plan: Plan) -> Array:
        profit, costs = self.accounts(states, plan)
        return profit - costs

    def cost(self, plan: Plan) -> float:
        """Dollars a day that the plan takes in supplies and lost output, when nobody is ill."""
        healthy = self.first_states(np.zeros(1))
        return float((self.net_profit(healthy, ()) - self.net_profit(healthy, plan))[0])

    def days_over(self, states: Array, outside: Array | None = None) -> Array:
        """The days on which prevalence is above the general population's."""
        limit = self.outside_prevalence if outside is None else outside
        return np.sum(self.prevalence(states) > limit * (1 + 1e-9), axis=-1)


def feasible(net_profit: Array, days_over: Array) -> Array:
    """The paper's rule: a profit on every day, and never more infection than outside."""
    return (net_profit.min(axis=-1) > 0) & (days_over == 0)
