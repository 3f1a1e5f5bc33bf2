"""A fit on disk: netCDF groups in ArviZ's layout. docs/reference.md describes the format.

h5netcdf is called directly, because xarray's writer imports Dask, which takes as long as a fit.
"""

import hashlib
import json
from collections.abc import Callable, Container, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple

import h5netcdf
import numpy as np
import pandas as pd
from scipy.special import gammaln, xlogy

from sihc.attempts import from_json
from sihc.chains import Draws
from sihc.counts import Counts
from sihc.errors import InputError
from sihc.files import write_bytes
from sihc.model import Model
from sihc.posterior import FittedModel

FORMAT_VERSION = 4
DATE_UNITS = "days since "
PACKED = {"compression": "gzip", "compression_opts": 1, "shuffle": True}  # The quickest level.
Builders = Mapping[str, Callable[[Any, int, dict[str, Any]], Model]]  # By model name.


class Pointwise(NamedTuple):
    """`observed` has each fitted report. The others have its draws, with the report last."""

    dates: pd.DatetimeIndex
    observed: np.ndarray
    log_likelihood: np.ndarray
    predicted: np.ndarray


def pointwise(model: Any, posterior: Draws, seed: int) -> Pointwise:
    """Each report's log likelihood, and a count that might have been reported instead, for ArviZ."""
    chains = len(next(iter(posterior.values())))
    draws = {name: x.reshape(-1, *x.shape[2:]) for name, x in posterior.items()}
    table, mean, size = model.likelihood(draws)
    observed, earlier = table["cases"].to_numpy(), table["earlier"].to_numpy()
    count, rng = (observed + earlier).astype(float), np.random.default_rng(seed)
    if size is None:
        log_mass, rate = xlogy(count, mean) - mean, mean
    else:
        log_mass = gammaln(count + size) - gammaln(size) - size * np.log1p(mean / size)
        log_mass += xlogy(count, mean / (mean + size))
        rate = rng.gamma(size, mean / size)
    shape = (chains, -1, len(table))
    return Pointwise(
        pd.DatetimeIndex(table["date"]),
        observed,
        (log_mass - gammaln(count + 1)).reshape(shape),
        (rng.poisson(rate) - earlier).reshape(shape),
    )


def checksum(posterior: Draws) -> str:
    digest = hashlib.sha256()
    for name in sorted(posterior):
        digest.update(np.ascontiguousarray(posterior[name], dtype="<f8").tobytes())
    return digest.hexdigest()


def write_group(
    file: h5netcdf.File, name: str, arrays: Draws, days: pd.DatetimeIndex | None = None
) -> None:
    """A series with a value for each of `days` is indexed by date."""
    group = file.create_group(name)
    for variable, values in arrays.items():
        last = f"{variable}_index"
        if days is not None and values.shape[2:] == (len(days),):
            last = "date"
            _write_dates(group, last, days)
        axes = ("chain", "draw", last)[: values.ndim]
        _number_axes(group, axes, values.shape)
        _write_variable(group, variable, axes, values)


def _number_axes(group: h5netcdf.Group, axes: tuple[str, ...], shape: tuple[int, ...]) -> None:
    for axis, size in zip(axes, shape, strict=True):
        if axis not in group.dimensions:
            group.dimensions[axis] = size
            _write_variable(group, axis, (axis,), np.arange(size))


def _write_dates(group: h5netcdf.Group, axis: str, dates: pd.DatetimeIndex) -> None:
    if axis not in group.dimensions:
        group.dimensions[axis] = len(dates)
        _write_variable(group, axis, (axis,), (dates - dates[0]).days.to_numpy())
        group[axis].attrs["units"] = f"{DATE_UNITS}{dates[0]}"


def _write_reports(file: h5netcdf.File, fit: FittedModel, columns: Mapping[str, Pointwise]) -> None:
    """ArviZ pairs the three groups by the name of the variable. `load` needs only the series."""
    observed, *groups = map(
        file.create_group, ("observed_data", "log_likelihood", "posterior_predictive")
    )
    _write_dates(observed, "date", fit.model.series.dates)
    for name, values in (daily := fit.model.series.stored()[1]).items():
        _write_variable(observed, name, ("date",), values)
    observed.attrs["coordinates"] = " ".join(daily)  # Or ArviZ would look for their predictions.
    chains = len(next(iter(fit.posterior.values())))
    for column, (dates, seen, *draws) in columns.items():
        name = f"observed_{column}" if column in daily else column
        axes = ("chain", "draw", "report_date" if name == "new_cases" else f"{name}_date")
        _write_dates(observed, axes[2], dates)
        _write_variable(observed, name, axes[2:], seen)
        for group, values, packing in zip(groups, draws, ({}, PACKED), strict=True):
            kind = np.int32 if values.dtype.kind == "i" and values.max() < 2**31 else np.float32
            values = values.astype(kind).reshape(chains, -1, len(dates))
            _write_dates(group, axes[2], dates)
            _number_axes(group, axes, values.shape)
            group.create_variable(name, axes, data=values, **packing)


def _write_variable(
    group: h5netcdf.Group, name: str, axes: tuple[str, ...], values: np.ndarray
) -> None:
    if values.dtype == bool:  # netCDF has no such type, and this is how xarray marks one.
        group.create_variable(name, axes, data=values.astype(np.int8)).attrs["dtype"] = "bool"
    else:
        group.create_variable(name, axes, data=values)


def read_group(file: h5netcdf.File, name: str) -> dict[str, Any]:
    """Its variables, without the coordinates."""
    variables = file[name].variables if name in file.groups else {}
    return {
        key: x[...].astype(x.attrs.get("dtype", x.dtype))
        for key, x in variables.items()
        if x.dimensions != (key,)
    }


@contextmanager
def created(path: Path) -> Iterator[h5netcdf.File]:
    """A new file, which is built in memory, since HDF5 crashes when a write to disk fails."""
    with BytesIO() as content:
        with h5netcdf.File(content, "w") as file:
            yield file
        write_bytes(path, content.getvalue())


def save(fit: FittedModel, path: Path, **about: str) -> None:
    """Write a fit with its counts, and with any further attributes."""
    model, posterior = fit.model, fit.posterior
    attributes = {
        **about,
        **model.series.stored()[0],
        "format_version": FORMAT_VERSION,
        "sampler": fit.sampler,
        "seed": storable(fit.seed),
        "code_hash": fit.code_hash,
        "attempts": json.dumps([asdict(attempt) for attempt in fit.attempts]),
        "model": model.name,
        "settings": json.dumps(model.settings()),
        "population": model.population,
        "input_sha256": model.series.sha256(),
        "posterior_sha256": checksum(posterior),
    }
    if hasattr(model, "pointwise"):  # A stated model, which may observe anything.
        # It will be opened without the code that could tell.
        attributes["misfit"] = fit.misfit or ""
        columns = model.pointwise(fit.draws, fit.seed)
    else:
        columns = {"new_cases": pointwise(model, posterior, fit.seed)}
    with created(path) as file:
        file.attrs.update(attributes)
        days = pd.date_range(model.series.start, model.series.end)
        write_group(file, "posterior", posterior, days)
        if fit.stats:
            write_group(file, "sample_stats", fit.stats)
        _write_reports(file, fit, columns)


@contextmanager
def opened(path: Path, models: Container[str]) -> Iterator[h5netcdf.File]:
    """A saved fit of one of `models`. Whatever goes wrong in reading it becomes an InputError."""
    if not path.is_file():
        raise InputError(f"There is no file {path}.")
    try:
        with h5netcdf.File(path, "r") as file:
            version, model = file.attrs["format_version"], file.attrs["model"]
            if version > FORMAT_VERSION or model not in models:
                raise InputError(
                    f"{path} was saved by a newer sihc (format {version}, model {model!r}). "
                    f"This one reads formats up to {FORMAT_VERSION}. Upgrade sihc."
                )
            yield file
    except InputError:
        raise
    except Exception as error:  # HDF5 reports damage with many kinds of exception.
        raise InputError(f"{path} is damaged, or is not a fit saved by sihc ({error}).") from error


def check_sums(path: Path, about: Mapping[str, Any], inputs: str, posterior: Draws) -> None:
    if (inputs, checksum(posterior)) != (about["input_sha256"], about["posterior_sha256"]):
        raise InputError(f"{path} is damaged: its contents do not match their checksums.")


def storable(seed: int) -> int | str:
    """A seed as netCDF can hold it: as text, where it is too large for an integer of 64 bits."""
    return seed if seed < 2**63 else str(seed)


def load(
    path: Path, models: Builders, series_type: type[Counts] = Counts
) -> tuple[FittedModel, dict[str, Any]]:
    """A saved fit of one of `models`, and the file's attributes."""
    with opened(path, models) as file:
        about, days = dict(file.attrs), file["observed_data"]["date"]
        first = pd.Timestamp(days.attrs["units"].removeprefix(DATE_UNITS))
        dates, posterior = first + pd.to_timedelta(days[...], "D"), read_group(file, "posterior")
        series = series_type.restored(dates, about, read_group(file, "observed_data"))
        check_sums(path, about, series.sha256(), posterior)
        settings = json.loads(about["settings"])
        model = models[about["model"]](series, int(about["population"]), settings)
        made_by = int(about["seed"]), about["sampler"], about["code_hash"]
        stats, attempts = read_group(file, "sample_stats"), from_json(about.get("attempts", "[]"))
    fit = FittedModel(model, posterior, stats, *made_by, attempts=attempts)
    if "misfit" in about:
        vars(fit)["misfit"] = about["misfit"] or None
    return fit, about
