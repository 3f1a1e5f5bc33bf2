"""Read a study's file, and refuse a bad one by naming the key. docs/studies.md describes the keys."""

import math
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from inspect import signature
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from sihc.data.series import as_date
from sihc.errors import InputError
from sihc.models.paper import Priors
from sihc.paper import regions
from sihc.paper.versions import SEPTEMBER, VERSIONS, Version, after, day_number
from sihc.posterior.decisions import mondays
from sihc.support.files import checkout, plain_name
from sihc.support.lazy import resolve

KEYS = "regions benchmark start end horizon reopenings D_H cases invented model priors region"
PROJECTED_DAYS = day_number(SEPTEMBER.horizon, SEPTEMBER.end) - 1
LONGEST_PROJECTION = 365
MOST_REOPENINGS = 12  # More would not be told apart in Figure 7.
Source = str | PathLike[str] | Mapping[str, Any] | None


def read_study(source: Source) -> Version:
    """The settings of a study.

    Parameters
    ----------
    source
        The path of a TOML file, or a version of the paper ("september", "july" or "may"; None is
        the first). Or a mapping with a file's keys, which changes September's.

    Returns
    -------
    Its settings. A bad key raises `InputError`. `regions.model_of` then checks each one's counts.
    """
    if source is None or (isinstance(source, str) and source in VERSIONS):
        return VERSIONS[source or SEPTEMBER.name]
    if isinstance(source, Mapping):
        benchmark = {"region": SEPTEMBER.benchmark, "date": SEPTEMBER.benchmark_date}
        paper = {"regions": list(SEPTEMBER.states), "benchmark": benchmark}
        return _study("changed", paper | dict(source), Path.cwd())
    path = _found(source, "study", Path.cwd())
    try:
        keys = tomllib.loads(path.read_text(encoding="utf-8-sig"))
        return replace(_study(path.stem, keys, path.parent), file=path.resolve())
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise InputError(f"{path.name} is not TOML in UTF-8: {error}") from None
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None


def _found(path: Any, key: str, beside: Path) -> Path:
    """A file in the folder `beside`, or else at the top of the repository."""
    for folder in (beside, checkout() or beside):
        if (
            isinstance(path, str | PathLike)
            and (found := folder / Path(path).expanduser()).is_file()
        ):
            return found.absolute()
    raise InputError(f"{key}: there is no file {str(path)!r}.")


def _table(value: Any, key: str, allowed: Any, required: str = "") -> dict[str, Any]:
    """`value`, once it is known to be a table with only these keys. `key` ends in a dot, or is ""."""
    if not isinstance(value, Mapping):
        raise InputError(f"{key[:-1]} must be a table, with the keys {', '.join(allowed)}.")
    table = {
        regions.matching(name, allowed, f"{key[:-1] or 'A study'} has no key"): x
        for name, x in value.items()
    }
    if missing := [name for name in required.split() if name not in table]:
        raise InputError(f"{key}{missing[0]} is required, and is missing.")
    return table


def _positive(value: Any, key: str, least: float = 0, most: float = 1e10) -> float:
    if isinstance(value, bool) or not (isinstance(value, Real) and least < float(value) <= most):
        raise InputError(
            f"{key} must be positive, above {least:g} and up to {most:g}, not {value!r}."
        )
    return float(value)


def _date(
    value: Any, key: str, first: str = "1900-01-01", last: str = "2200-01-01", of: str = ""
) -> str:
    """A date from `first` to `last`. `of` says in words which those are."""
    if not first <= (date := as_date(value, f"{key}").date().isoformat()) <= last:
        raise InputError(f"{key} is {date}, and must be from {first} to {last}{of and ': '}{of}.")
    return date


def _names(value: Any, of_the_us: bool) -> list[str]:
    is_list = isinstance(value, list | tuple) and len(value) > 0
    if not (is_list and all(isinstance(x, str) and x.strip() and x.isprintable() for x in value)):
        raise InputError('regions must be a list of names in quotes, such as ["Iowa", "Ohio"].')
    try:
        names = [regions.us_state(x) if of_the_us else " ".join(x.split()) for x in value]
    except InputError as error:
        raise InputError(f"regions: {error}") from None
    files = [plain_name(name).casefold() for name in names]
    if twice := [name for name, file in zip(names, files, strict=True) if files.count(file) > 1]:
        raise InputError(f"regions has {twice[0]!r} twice.")
    return names


def _cases(value: Any, folder: Path) -> tuple[tuple[str, Any], ...]:
    """A file's name, or a table of `file` and the options that an ambiguous one needs."""
    options = dict(value) if isinstance(value, Mapping) else {"file": value}
    source = _found(options.pop("file", ""), "cases", folder)
    allowed = set(signature(resolve("sihc").read_cases).parameters) - {"source", "region"}
    options = _table(options, "cases.", allowed)
    return ("source", source), *(
        (k, tuple(x) if isinstance(x, list) else x) for k, x in options.items()
    )


def _priors(given: Any, model: Any) -> dict[str, tuple[float, float]]:
    """The two numbers of each prior that is given, for the paper's model or a stated one."""
    papers = {name: (pair, name == "eta") for name, pair in asdict(Priors()).items()}
    usual = model.changeable_priors() if model else papers
    return {
        x: _prior(f"priors.{x}.", one, *usual[x])
        for x, one in _table(given, "priors.", usual).items()
    }


def _prior(key: str, value: Any, usual: tuple[float, float], is_beta: bool) -> tuple[float, float]:
    """As `Priors` holds it. A spread of 0.05 is a factor of 1.05, as in the paper."""
    if is_beta:
        shapes = _table(value, key, ["a", "b"], required="a b")
        return _positive(shapes["a"], f"{key}a"), _positive(shapes["b"], f"{key}b")
    given = _table(value, key, ["median", "spread"], "median spread" * math.isinf(usual[1]))
    numbers = {part: _positive(x, key + part) for part, x in given.items()}
    sd = math.log(1 + numbers["spread"]) if "spread" in numbers else usual[1]
    return numbers.get("median", usual[0]), sd


def _period(keys: Mapping[str, Any], version: Version) -> Version:
    """With its dates. Those left out are the paper's, unless the user's counts are of other days."""
    start, end = SEPTEMBER.start, SEPTEMBER.end
    if version.cases and not {"start", "end"} <= set(keys):
        series = regions.counts(version, version.benchmark)
        if not series.start <= pd.Timestamp(start) < pd.Timestamp(end) <= series.end:
            start, end = series.start, series.end
    start = _date(keys.get("start", start), "start")
    end = _date(keys.get("end", end), "end", after(start, 1), of="after start")
    horizon = keys.get("horizon", after(end, PROJECTED_DAYS))
    limits = after(end, 15), after(end, LONGEST_PROJECTION)
    horizon = _date(horizon, "horizon", *limits, of="over two weeks after end, and within a year")
    # As in the paper: five Mondays, from a week after the data.
    rows = [str(x.date()) for x in mondays(pd.Timestamp(after(end, 6)), after(horizon, -1))[:5]]
    given = keys.get("reopenings", rows)
    given = given if isinstance(given, list | tuple) else [given]
    if not 0 < len(given) <= MOST_REOPENINGS:
        raise InputError(f"reopenings must have 1 to {MOST_REOPENINGS} dates, not {len(given)}.")
    limits = end, after(horizon, -1)
    reopenings = {_date(x, "reopenings", *limits, of="from end, and before horizon") for x in given}
    dates = {"start": start, "end": end, "horizon": horizon, "mondays": tuple(rows)}
    return replace(version, **dates, reopenings=tuple(sorted(reopenings)))  # type: ignore[arg-type]


def with_regions(version: Version, names: list[str], given: Any) -> Version:
    """The study with these regions, each with the facts that `given` has or that are known of it."""
    tables, in_the_us = _table(given, "region.", names), not version.cases
    own = {
        x: _table(tables.get(x, {}), f"region.{x}.", ["population", "intervention"]) for x in names
    }
    if version.cases and any(len(facts) < 2 for facts in own.values()):
        with suppress(InputError):  # Georgia is a state only among other states.
            in_the_us = all(map(regions.us_state, names))
    d, populations = {}, {}
    for name, facts in own.items():
        known = regions.known_of(regions.us_state(name)) if in_the_us and len(facts) < 2 else {}
        key, both = f"region.{name}.", ["population", "intervention"]
        facts = _table(known | facts, key, both, required=" ".join(both))
        populations[name] = round(_positive(facts["population"], f"{key}population", least=1))
        period = version.start, version.end
        order = _date(facts["intervention"], f"{key}intervention", *period, of="from start to end")
        d[name] = day_number(order, version.start)
    others = tuple(name for name in names if name != version.benchmark)
    return replace(version, d=d, populations=populations, reopened_states=others or tuple(names))


def _study(name: str, given: Mapping[str, Any], folder: Path) -> Version:
    keys = _table(given, "", KEYS.split(), required="regions benchmark")
    names = _names(keys["regions"], of_the_us="cases" not in keys)
    benchmark = _table(keys["benchmark"], "benchmark.", ["region", "date"], required="region date")
    if (model := keys.get("model")) is not None:  # A file, or in a notebook the class itself.
        model = model if isinstance(model, type) else _found(model, "model", folder)
        model = resolve(regions.STATED["read"])(model)
    if not isinstance(invented := keys.get("invented", False), bool):
        raise InputError(f"invented must be true or false, without quotes, not {invented!r}.")
    version = replace(
        SEPTEMBER,
        name=name,
        posterior=name,
        is_paper=False,
        benchmark=regions.matching(str(benchmark["region"]), names, "benchmark: regions has no"),
        D_H=_positive(keys.get("D_H", SEPTEMBER.D_H), "D_H", least=1, most=365),
        priors=_priors(keys.get("priors", {}), model),
        model=model,
        cases=_cases(keys["cases"], folder) if "cases" in keys else (),
        invented=invented,
    )
    version = with_regions(_period(keys, version), names, keys.get("region", {}))
    first = str(regions.model_of(version, version.benchmark).series.start.date())
    date = _date(
        benchmark["date"],
        "benchmark.date",
        first,
        version.horizon,
        "from its first case to horizon",
    )
    return replace(version, benchmark_date=date)
