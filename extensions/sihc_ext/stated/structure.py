"""Which flows are infections, and which compartments are susceptible or infected?

The flows say so, and not the names. A flow is *driven* by a compartment if it grows with the people
there, though they are not the ones who move. What the flows leave open, the model must say.
"""

from collections.abc import Iterable

import numpy as np

from sihc_ext.stated.arguments import Route, spelt
from sihc_ext.stated.bound import Structure
from sihc_ext.stated.epidemic import Epidemic
from sihc_ext.stated.numbers import Drawn, plain
from sihc_ext.stated.observations import TOTAL
from sihc_ext.stated.statement import ModelError

NEXT_TO_NOBODY, A_FEW = 1e-9, 1e-3  # As shares of the population.
Drivers = dict[Route, set[str]]


def _reached(starts: Iterable[str], links: Iterable[Route]) -> set[str]:
    """`starts`, and every compartment that the links lead to from them."""
    found, links = set(starts), [link for link in links if all(link)]
    for _ in links:
        found |= {end for start, end in links if start in found}
    return found


def _drivers(epidemic: Epidemic, days: int) -> Drivers:
    """Try each day's rates with everyone in one compartment (or none), and a few in another."""
    names, count = epidemic.names, len(epidemic.names)
    shares = np.full((count, count + 1, count + 1), NEXT_TO_NOBODY)  # [compartment, everyone, few]
    for k in range(count):
        shares[k, :, k], shares[k, k, :] = A_FEW, 1.0
    people = epidemic.model.population * shares
    state, found = {name: Drawn(people[k]) for k, name in enumerate(names)}, Drivers()
    for t in range(1, days):
        for route, rate in epidemic.rates(t, state, epidemic.alpha(t)).items():
            tried = np.broadcast_to(plain(rate), people[0].shape)[[*names, ""].index(route[0])]
            grows = np.flatnonzero(tried[:-1] > 1.01 * abs(tried[-1]))
            found.setdefault(route, set()).update(names[k] for k in grows)
    return found


def _infected(drivers: Drivers) -> set[str]:
    """Start from all that drive a flow, and drop those whose flows turn out to infect nobody."""
    infections = {route for route, by in drivers.items() if by and all(route)}
    driving = {name for route in infections for name in drivers[route]}
    caught = _reached((b for _, b in infections), (x for x in drivers if x[0] not in driving))
    # These may also take imported infections.
    at_risk = {a for a, _ in infections} - caught - driving
    leading_back = [(b, a) for (a, b), by in drivers.items() if not by and a not in at_risk]
    leading_back += [(end, x) for (start, end), by in drivers.items() if not start for x in by]
    for _ in range(len(infections) + 1):
        infected = _reached((x for route in infections for x in drivers[route]), leading_back)
        infections = {(a, b) for a, b in infections if a not in infected and b in infected}
    return infected


def _remainder(routes: list[Route], susceptible: list[str], open_: set[str]) -> str | None:
    """Of the uninfected compartments that `start` leaves open, the one where everyone else begins."""
    if "S" in open_ and _reached(["S"], routes) & set(susceptible):
        return "S"
    filled = {end for start, end in routes if start} if len(susceptible) > 1 else set()
    candidates = [name for name in susceptible if name in open_ - filled]
    if len(candidates) > 1:
        raise ModelError(
            f"The rest of the population could start in {' or '.join(candidates)}. Give the people "
            "in all of them but one.",
            "start",
        )
    return candidates[0] if candidates else None


def find_structure(epidemic: Epidemic, days: int) -> Structure:
    """The structure that the rates show over the first `days` days."""
    names, statement = epidemic.names, epidemic.statement
    for part in ("infected", "infectious", "latent"):
        if missing := [name for name in statement.names(part) if name not in names]:
            raise ModelError(f"compartments lacks {', '.join(missing)}.", part)
    given, drivers = epidemic.given_start(), _drivers(epidemic, days)
    routes, infected = list(drivers), set(statement.names("infected")) or _infected(drivers)
    infections = [(a, b) for a, b in routes if a and a not in infected and b in infected]
    if not infections:
        raise ModelError(
            f"None of the flows ({', '.join(map(spelt, routes))}) is plainly an infection, which "
            "takes people from a susceptible compartment to an infected one. Name every infected "
            'stage, as in infected = "E I".',
            "rates",
        )
    susceptible = [name for name in names if any(name == a for a, _ in infections)]
    within = [(a, b) for a, b in routes if a in infected and b in infected]
    transmitting = {x for route in infections for x in drivers[route]} & infected
    other_exits = [x for x in routes if x[0] in susceptible and x not in infections]
    unsettled = [route for route in other_exits if drivers[route] & transmitting]
    if unsettled and not statement.infected:
        raise ModelError(
            f"The flow {spelt(unsettled[0])!r} grows with the infectious, but leads to no "
            f'transmission. If it is an infection, add infected = "{" ".join(sorted(infected))} '
            f'{unsettled[0][1]}". If not, add that without {unsettled[0][1]}.',
            "rates",
        )
    infectious = set(statement.names("infectious")) or transmitting - _reached([TOTAL], within)
    # A group that infects itself is of people. Mosquitoes, or a well, only pass infection on.
    links = [*routes, *(route[::-1] for route in routes)]
    linked = {route: _reached([route[0]], links) for route in infections}
    groups = {x for route, own in linked.items() if drivers[route] & own for x in own}
    is_settled = bool(statement.infectious) or infectious <= groups
    caught = _reached((b for _, b in infections), routes)
    if not (infectious and is_settled and infectious <= caught):
        raise ModelError(
            "The flows do not show which compartments are of infectious, unidentified people, and "
            'not of vectors or the like. Name them, as in infectious = "I".',
            "rates",
        )
    people = _reached(infectious | groups, links) | (set(names) - {x for x, _ in links})
    open_ = people - infected - set(given)
    remainder = _remainder(routes, [name for name in susceptible if name in people], open_)
    infected_, infectious_, people_ = (
        [name for name in names if name in group] for group in (infected, infectious, people)
    )
    return Structure(routes, infected_, susceptible, infectious_, people_, remainder)
