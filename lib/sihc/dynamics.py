"""One day of the SIHC equations, and its adjoint. Every SIHC model here uses these two.

Equation (1) of Tian et al. (doi:10.1101/2020.05.16.20103747), with alpha constant over the day:

    dS/dt = -alpha S I / N        dI/dt = alpha S I / N - I / D_C - I / D_H
    dH/dt = I / D_H               dC/dt = I / D_C

The step returns the day's three flows, so people are conserved by construction.
"""

import math

from sihc.compiling import inner_kernel

DAYS_TO_CONFIRM = 5.1  # The prior median of D_C, from Lauer et al. (doi:10.7326/M20-0504).
PRIOR_WIDTH = math.log(1.05)  # The sd of log D_C and of log m under the paper's priors.
DAYS_TO_HEAL = 9.5  # D_H, which the paper takes from Hu et al. (doi:10.1007/s11427-020-1661-4).
GENERATION_DAYS = 1 / (1 / DAYS_TO_CONFIRM + 1 / DAYS_TO_HEAL)  # The mean infectious period: 3.3.


@inner_kernel
def _stages(
    s1: float, i1: float, contact: float, leave: float
) -> tuple[float, float, float, float, float, float]:
    """S and I at the second, third and fourth stages of the classical Runge-Kutta method."""
    flow = contact * s1 * i1
    s2, i2 = s1 - 0.5 * flow, i1 + 0.5 * (flow - leave * i1)
    flow = contact * s2 * i2
    s3, i3 = s1 - 0.5 * flow, i1 + 0.5 * (flow - leave * i2)
    flow = contact * s3 * i3
    return s2, i2, s3, i3, s1 - flow, i1 + flow - leave * i3


@inner_kernel
def step(
    s: float, i: float, contact: float, confirm_rate: float, heal_rate: float
) -> tuple[float, float, float]:
    """The people newly infected, healed and confirmed in one day.

    `contact` is alpha / N, `confirm_rate` is 1 / D_C and `heal_rate` is 1 / D_H. One Runge-Kutta
    step errs by about r^5 / 120 at a growth rate of r a day: 2e-5 when I doubles in 2.3 days.
    """
    s2, i2, s3, i3, s4, i4 = _stages(s, i, contact, confirm_rate + heal_rate)
    infected = contact * (1 / 6) * (s * i + 2 * s2 * i2 + 2 * s3 * i3 + s4 * i4)
    person_days = (1 / 6) * (i + 2 * i2 + 2 * i3 + i4)
    return infected, heal_rate * person_days, confirm_rate * person_days


@inner_kernel
def step_adjoint(
    s: float,
    i: float,
    contact: float,
    confirm_rate: float,
    heal_rate: float,
    d_infected: float,
    d_healed: float,
    d_confirmed: float,
) -> tuple[float, float, float, float]:
    """Carry derivatives with respect to the flows back to s, i, contact and confirm_rate.

    A name `d_x` is the derivative of the final log density with respect to x.
    """
    leave = confirm_rate + heal_rate
    s2, i2, s3, i3, s4, i4 = _stages(s, i, contact, leave)
    d_flow = (1 / 6) * d_infected
    d_days = (1 / 6) * (heal_rate * d_healed + confirm_rate * d_confirmed)

    d_s4, d_i4 = d_flow * contact * i4, d_flow * contact * s4 + d_days
    d_flow3 = 2 * d_flow + d_i4 - d_s4
    d_s3, d_i3 = d_flow3 * contact * i3, d_flow3 * contact * s3 + 2 * d_days - leave * d_i4
    d_flow2 = 2 * d_flow + 0.5 * (d_i3 - d_s3)
    d_s2, d_i2 = d_flow2 * contact * i2, d_flow2 * contact * s2 + 2 * d_days - 0.5 * leave * d_i3
    d_flow1 = d_flow + 0.5 * (d_i2 - d_s2)

    d_s = d_s2 + d_s3 + d_s4 + d_flow1 * contact * i
    d_i = d_i2 + d_i3 + d_i4 + d_flow1 * contact * s + d_days - 0.5 * leave * d_i2
    d_contact = d_flow1 * s * i + d_flow2 * s2 * i2 + d_flow3 * s3 * i3 + d_flow * s4 * i4
    person_days = (1 / 6) * (i + 2 * i2 + 2 * i3 + i4)
    d_confirm_rate = d_confirmed * person_days - 0.5 * (d_i2 * i + d_i3 * i2) - d_i4 * i3
    return d_s, d_i, d_contact, d_confirm_rate
