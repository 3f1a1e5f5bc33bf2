"""Check a model before it is sampled. What cannot be fitted right is refused, with the reason."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from sihc.errors import InputError
from sihc.posterior import LONGEST_FORECAST_DAYS
from sihc_ext.stated.arguments import LONGEST_DELAY, nearest, spelt
from sihc_ext.stated.bound import BoundModel, Outline
from sihc_ext.stated.epidemic import Epidemic, at_guess, moved
from sihc_ext.stated.noises import NegativeBinomial, Noise, Poisson
from sihc_ext.stated.numbers import Drawn, plain
from sihc_ext.stated.observations import CASES, DEATHS, TOTAL, days_of
from sihc_ext.stated.statement import ModelError, explaining

ROUNDING = 0.05  # Of the population, by which the people of day 1 may miss it.


def _flat(value: Any) -> Any:
    """A method's result, as a list of names and arrays that can be compared."""
    if isinstance(value, dict):
        return [x for name, part in value.items() for x in (hash(name), *_flat(part))]
    return _flat(vars(value)) if isinstance(value, Noise) else [plain(value)]


def _repeatable(part: str, call: Callable[..., Any], *arguments: Any) -> Any:
    """The result of a method, which must be the same when it is called again."""
    result = call(*arguments)
    if repr(_flat(result)) != repr(_flat(call(*arguments))):
        raise ModelError(
            "It gives another result each time that it is called, so it draws random numbers or "
            "keeps a record of its own. State anything random as a prior or as noise.",
            part,
        )
    return result


def try_days(epidemic: Epidemic, days: range) -> dict[str, Noise]:
    """Call each method twice for each day, on the first day's people. Give the last day's noise."""
    state, history = _repeatable("start", epidemic.first_day), []
    for t in days:
        alpha = _repeatable("alpha", epidemic.alpha, t)
        history = [_repeatable("rates", epidemic.rates, t, state, alpha)]
        noise = _repeatable("noise", epidemic.noise, t, state, moved(state, history[0], 1), history)
        if t == days[0]:
            names = set(noise)
        if set(noise) != names:
            raise ModelError(
                "It must name the same counts on every day, even a blank one.", "noise"
            )
    return noise


def try_future(model: BoundModel, last_day: int) -> None:
    """Refuse a model that cannot be projected to day `last_day`, as when its covariates end."""
    with explaining(model.statement):
        days = range(model.days - 1, max(last_day, model.days))
        try_days(at_guess(model, model.intervention_day, last_day), days)


def _check_start(epidemic: Epidemic) -> None:
    structure, given = epidemic.model.structure, epidemic.given_start()
    state = {name: plain(people) for name, people in epidemic.first_day().items()}
    share = sum(state[name] for name in structure.people) / epidemic.model.population
    if share < 1 - ROUNDING and (open_ := [x for x in structure.pool if x not in given]):
        raise ModelError(
            f"It places only {share:.0%} of the population. Say how many start in {open_[0]}.",
            "start",
        )
    has_others = share > 1 + ROUNDING or any(state[x] < 0 for x in structure.susceptible)
    if has_others and len(structure.infectious) > 1 and not epidemic.statement.infectious:
        raise ModelError(
            "The compartments hold more than the population, as if some were of vectors. Name "
            'those of the people who are infectious and unidentified, as in infectious = "I".',
            "start",
        )


def _check_means(epidemic: Epidemic, observed: dict[str, Noise]) -> None:
    """See how each column's mean responds to each flow alone, and last to none."""
    model, routes = epidemic.model, epidemic.model.structure.routes
    each, tries = model.population / len(epidemic.names), np.eye(len(routes) + 1)
    before = dict.fromkeys(epidemic.names, Drawn(each))
    flows = {route: Drawn(each / 2 * one) for route, one in zip(routes, tries, strict=False)}
    noise = epidemic.noise(1, before, moved(before, flows, 1), [flows] * LONGEST_DELAY)
    for name, one in observed.items():
        means = plain(noise[name].mean) - each * (name == TOTAL) + np.zeros(len(tries))
        if (one.is_of_counts or name == CASES) and means.min() < -1e-6 * each:
            what = "running total of cases" if name == TOTAL else "count"
            raise ModelError(
                f"{name} is matched to a {what}, but the flow {spelt(routes[means.argmin()])!r} "
                "lowers its mean, so the fit would be wrong. Observe a flow itself, as in "
                '{"new_cases": Poisson(after["I -> C"])}.',
                "noise",
            )
        reports, is_a_flow = model.reports(name), means[-1] < 0.01 * means.max()
        gap = reports["t"].diff().median()
        if is_a_flow and gap > 1 and days_of(name) not in model.table:
            raise InputError(
                f"{name} has a value every {gap:g} days, and its mean is one day's flow. Add a column "
                f"{days_of(name)}: {gap:g} if each value is the sum of its days, or 1 if it is not."
            )
        if np.isinf(means[-1]) and reports["days"].max() > 1:
            raise ModelError(
                f"{days_of(name)} would add up the days' logs. Set it to 1, and add up the days "
                "in the model, with after.earlier.",
                "noise",
            )


def _sorted_noise(model: BoundModel, noise: dict[str, Noise]) -> tuple[Any, Any]:
    """The observed and the latent, each by name, so that their order in the model does not matter."""
    names, columns = model.statement.names("compartments"), list(model.table)
    may_be_latent = {*model.structure.infected, *model.statement.names("latent")}
    observed = {name: noise[name] for name in sorted(noise) if name in columns}
    latent = {name: noise[name] for name in sorted(noise) if name not in columns}
    for name, one in latent.items():
        if name not in may_be_latent:
            hint = f' The deaths are "{DEATHS}".' * (DEATHS in columns)
            hint += f' If it is meant to be hidden, add latent = "{name}".' * (name in names)
            shown = ", ".join(x for x in columns if not x.endswith("_days"))
            raise ModelError(
                f"{name} would not be fitted, since the data have no such column. They have {shown}."
                f"{nearest(name, columns)}{hint}",
                "noise",
            )
        if not isinstance(one, Poisson | NegativeBinomial):
            raise ModelError(
                f"{name} is latent, so its noise must be a Poisson or a NegativeBinomial.", "noise"
            )
    if not observed:
        raise ModelError(
            f'It observes nothing. Name a column of the data, such as "{CASES}".', "noise"
        )
    if TOTAL in observed and (CASES in observed or TOTAL not in names):
        raise ModelError(
            f'It may have either "{TOTAL}", the compartment of all cases so far, or "{CASES}".',
            "noise",
        )
    return observed, latent


def _check_values(model: BoundModel, name: str, noise: Noise) -> None:
    reports = model.reports(name)
    if reports.empty:
        raise InputError(f"The data have no value of {name} to fit.")
    values = reports["value"]
    if noise.is_of_counts and (is_wrong := (values < 0) | (values % 1 != 0)).any():
        date, value = reports.loc[is_wrong.idxmax(), ["date", "value"]]
        raise InputError(
            f"{name} is {value:g} on {date:%Y-%m-%d}, and {type(noise).__name__} noise needs whole "
            "numbers, none negative. Leave that value empty, or use Normal or StudentT noise."
        )


def _read(epidemic: Epidemic) -> set[str]:
    return epidemic.p._read | epidemic.p_of_noise._read


def _unused(model: BoundModel, tried: Epidemic) -> set[str]:
    """Refuse a name in `priors` that nothing reads, since it is probably a slip."""
    statement, read = model.statement, _read(tried)
    inherited = {x for base in statement.__mro__[1:] for x in getattr(base, "priors", ())}
    wanted = {x for x in statement.priors if x in model.stated_priors or x not in inherited}
    if wanted <= read:
        return set()
    # It may be read only in the projection, or only where there is an intervention.
    days, dropped = range(1, model.days + LONGEST_FORECAST_DAYS), set()
    if model.d is None and "has_intervention" in read:
        try_days(with_one := at_guess(model, d=1), range(1, model.days))
        dropped = _read(with_one) - read
    if not wanted <= read | dropped:
        with suppress(InputError, LookupError):  # Its covariates end.
            try_days(later := at_guess(model, model.intervention_day, len(days) + 1), days)
        read |= _read(later)
    if unused := sorted(wanted - read - dropped):
        raise ModelError(
            f"priors has {unused[0]}, but the model never uses p.{unused[0]}."
            + nearest(unused[0], read),
            "priors",
        )
    return dropped | {f"{name}_sd" for name in dropped}


def check(model: BoundModel) -> Outline:
    """The model's outline, if it passes every check."""
    epidemic = at_guess(model, model.intervention_day)
    observed, latent = _sorted_noise(model, try_days(epidemic, range(1, model.days)))
    _check_start(epidemic)
    for name, noise in observed.items():
        _check_values(model, name, noise)
    _check_means(epidemic, observed)
    return Outline(observed, latent, _read(epidemic), _unused(model, epidemic))
