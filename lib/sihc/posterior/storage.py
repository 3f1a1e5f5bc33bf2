"""A fit on disk: netCDF groups in ArviZ's layout. docs/reference.md describes the format."""

import hashlib
import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from sihc.data.series import CaseSeries
from sihc.errors import InputError
from sihc.files import atomic
from sihc.models.base import Draws, Model

FORMAT_VERSION = 2
READING = ("measure", "doubts", "absent")  # Fields of the series that format 1 lacks.
Builders = Mapping[str, Callable[[CaseSeries, int, dict[str, Any]], Model]]  # By model name.


def _checksum(posterior: Draws) -> str:
    digest = hashlib.sha256()
    for name in sorted(posterior):
        digest.update(np.ascontiguousarray(posterior[name], dtype="<f8").tobytes())
    return digest.hexdigest()


def _dataset(arrays: Draws) -> xr.Dataset:
    dataset = xr.Dataset(
        {
            name: (("chain", "draw", f"{name}_index")[: values.ndim], values)
            for name, values in arrays.items()
        }
    )
    return dataset.assign_coords({axis: np.arange(size) for axis, size in dataset.sizes.items()})


def write(path: Path, model: Model, posterior: Draws, stats: Draws, about: dict[str, Any]) -> None:
    """`about` holds the seed and how the draws were made."""
    attributes = about | {
        "format_version": FORMAT_VERSION,
        "model": model.name,
        "settings": json.dumps(model.settings()),
        "region": model.series.region,
        "reading": json.dumps({name: getattr(model.series, name) for name in READING}),
        "population": model.population,
        "input_sha256": model.series.sha256(),
        "posterior_sha256": _checksum(posterior),
    }
    series = model.series
    columns = {"cases": series.cumulative, "unsure": series.dates.isin(series.unsure)}
    observed = xr.Dataset({k: ("date", v) for k, v in columns.items()}, {"date": series.dates})
    groups = {"/": xr.Dataset(attrs=attributes), "posterior": _dataset(posterior)}
    groups["observed_data"] = observed
    if stats:
        groups["sample_stats"] = _dataset(stats)
    with atomic(path) as scratch:
        xr.DataTree.from_dict(groups).to_netcdf(scratch, engine="h5netcdf")


def read(path: Path, models: Builders) -> tuple[Model, Draws, Draws, dict[str, Any]]:
    """The arguments that `write` was given."""
    if not path.is_file():
        raise InputError(f"There is no file {path}.")
    try:
        with xr.open_datatree(path, engine="h5netcdf") as tree:
            return _unpack(tree.load(), path, models)
    except InputError:
        raise
    except Exception as error:  # HDF5 reports damage with many kinds of exception.
        raise InputError(f"{path} is damaged, or is not a fit saved by sihc ({error}).") from error


def _unpack(
    tree: xr.DataTree, path: Path, models: Builders
) -> tuple[Model, Draws, Draws, dict[str, Any]]:
    about = {str(name): value for name, value in tree.attrs.items()}
    if about["format_version"] > FORMAT_VERSION or about["model"] not in models:
        raise InputError(
            f"{path} was saved by a newer sihc (format {about['format_version']}, model "
            f"{about['model']!r}). This one reads formats up to {FORMAT_VERSION}. Upgrade sihc."
        )

    def arrays(group: str) -> Draws:
        variables = tree[group].dataset.data_vars if group in tree else {}
        return {str(name): values.to_numpy() for name, values in variables.items()}

    observed, posterior = tree["observed_data"], arrays("posterior")
    dates = pd.DatetimeIndex(observed["date"].to_numpy())
    unsure = dates[observed["unsure"].to_numpy()]
    series = CaseSeries(
        dates,
        observed["cases"].to_numpy(),
        str(about["region"]),
        unsure,
        **json.loads(about.get("reading", "{}")),
    )
    if (series.sha256(), _checksum(posterior)) != (
        about["input_sha256"],
        about["posterior_sha256"],
    ):
        raise InputError(f"{path} is damaged: its contents do not match their checksums.")
    model = models[about["model"]](series, int(about["population"]), json.loads(about["settings"]))
    return model, posterior, arrays("sample_stats"), about
