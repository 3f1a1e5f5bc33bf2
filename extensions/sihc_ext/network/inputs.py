"""Regions, their cases, the flows between them and their covariates, checked and lined up."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.spatial import KDTree

from sihc.errors import InputError
from sihc_ext.reading.names import listing

FEWEST_WEEKS = 4
EARTH_KM = 6371.0
KERNEL_KM, KERNEL_REACH = 20.0, 6  # Flows fall by e every 20 km, and stop at six times that.
KERNEL_SHARE = 0.1  # The kernel's flows are scaled to this share of all people a day.


@dataclass(frozen=True, eq=False)
class Network:
    """Everything is in the order of `population`'s index. Covariates are standardised."""

    population: pd.Series
    cases: pd.DataFrame  # Cumulative, [date, region], with NaN for a missing report.
    flows: sparse.csr_array  # Symmetric, with an empty diagonal.
    transmission: pd.DataFrame
    confirmation: pd.DataFrame

    @property
    def start(self) -> pd.Timestamp:
        return self.cases.index[0]

    @property
    def end(self) -> pd.Timestamp:
        return self.cases.index[-1]

    def weekly_reports(self) -> np.ndarray:
        """Rows of (region, last day, days covered, cases), for weeks counted back from the end.

        Within a week, weekday effects and most corrections cancel. A week whose total still falls
        is left out. One that lacks its closing report is counted into the next.
        """
        days = (self.cases.index - self.start).days.to_numpy()
        closing = (days == 0) | ((days[-1] - days) % 7 == 0)
        rows = []
        for region, totals in enumerate(self.cases.to_numpy().T):
            known = closing & ~np.isnan(totals)
            columns = (days[known][1:], np.diff(days[known]), np.diff(totals[known]))
            rows.append(np.column_stack([np.full(known.sum() - 1, region), *columns]))
        table = np.concatenate(rows).astype(np.int64)
        return table[table[:, 3] >= 0]


def _need(table: pd.DataFrame, what: str, columns: Iterable[str]) -> pd.DataFrame:
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"{what} must be a pandas DataFrame.")
    table = table.reset_index() if any(table.index.names) else table
    if absent := [name for name in columns if name not in table]:
        raise InputError(f"{what} lacks the columns {listing(absent)}.")
    return table


def check_names(names: Iterable[object], regions: pd.Index, what: str) -> None:
    distinct = pd.Series(list(names)).unique().tolist()
    if unknown := [name for name in distinct if name not in regions]:
        raise InputError(
            f"{what} names regions that are not in the regions table: {listing(unknown)}. "
            f"That table has {listing(list(regions), 3)}."
        )


def _numbers(table: pd.DataFrame, column: str, what: str) -> pd.Series:
    values = pd.to_numeric(table[column], errors="coerce").astype(float)
    if len(bad := values.index[~np.isfinite(values)]):
        raise InputError(f"{what} {column!r} is missing or not a number for {listing(list(bad))}.")
    return values


def balanced_flows(flows: pd.DataFrame, regions: pd.Index) -> sparse.csr_array:
    """The mean of each pair's two directions, since a commuter also comes home."""
    flows = _need(flows, "flows", ("origin", "destination", "flow"))
    check_names([*flows["origin"].unique(), *flows["destination"].unique()], regions, "flows")
    flows = flows[flows["origin"] != flows["destination"]]
    people = _numbers(flows.set_index(["origin", "destination"]), "flow", "The column")
    if (people < 0).any():
        raise InputError(f"Flows cannot be negative, but {people.idxmin()} is {people.min():g}.")
    ends = tuple(regions.get_indexer(flows[end]) for end in ("origin", "destination"))
    matrix = sparse.csr_array((people.to_numpy(), ends), shape=(len(regions), len(regions)))
    return (matrix + matrix.T) / 2


def distance_flows(regions: pd.DataFrame) -> sparse.csr_array:
    """A gravity kernel, N_i N_j exp(-distance / 20 km), for places with only coordinates."""
    lat, lon = (np.radians(_numbers(regions, x, "The column")) for x in ("latitude", "longitude"))
    if (lat.abs() > np.pi / 2).any():
        raise InputError("A latitude is beyond 90 degrees. Are the two coordinates swapped?")
    places = EARTH_KM * np.column_stack(
        [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    )
    a, b = KDTree(places).query_pairs(KERNEL_KM * KERNEL_REACH, output_type="ndarray").T
    if not len(a):
        raise InputError(f"No two regions are within {KERNEL_KM * KERNEL_REACH:g} km. Give flows.")
    people = regions["population"].to_numpy(float)
    km = np.linalg.norm(places[a] - places[b], axis=1)
    pull = people[a] * people[b] * np.exp(-km / KERNEL_KM)
    flow = pull * KERNEL_SHARE * people.sum() / pull.sum()
    pairs = pd.DataFrame(
        {"origin": regions.index[a], "destination": regions.index[b], "flow": flow}
    )
    return balanced_flows(pairs, regions.index)


def _covariates(regions: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    table = pd.DataFrame({x: _numbers(regions, x, "The covariate") for x in names}, regions.index)
    if constant := [name for name in table if table[name].nunique() == 1]:
        raise InputError(f"The covariate {listing(constant)} is the same in every region.")
    return (table - table.mean()) / table.std()


def _cases(cases: pd.DataFrame, population: pd.Series) -> pd.DataFrame:
    cases = _need(cases, "cases", ("date", "region", "cases"))
    check_names(cases["region"], population.index, "cases")
    try:
        dates = pd.to_datetime(cases["date"], format="ISO8601").dt.normalize()
        grid = cases.assign(date=dates).pivot(index="date", columns="region", values="cases")
        grid = grid.astype(float).reindex(columns=population.index)
    except (ValueError, TypeError) as error:
        raise InputError(
            f"cases needs ISO dates, numbers, and one row for each date and region ({error})."
        ) from None
    if len(absent := grid.columns[grid.isna().all()]):
        raise InputError(f"cases has no counts for {listing(list(absent))}.")
    grid = grid.mask(grid.ffill().isna(), 0.0)  # Before its first row, a region has had no cases.
    if len(bad := grid.columns[((grid < 0) | (grid % 1 > 0) | (grid > population / 2)).any()]):
        raise InputError(
            f"The cases of {listing(list(bad))} must be whole numbers, from 0 to half the population."
        )
    changes = grid.diff()
    if -changes[changes < 0].sum().sum() > 0.3 * changes[changes > 0].sum().sum():
        raise InputError("cases must be cumulative, but these counts often fall.")
    if (grid.index[-1] - grid.index[0]).days < 7 * FEWEST_WEEKS or not (changes > 0).any(axis=None):
        raise InputError(f"Too few days: a network needs {FEWEST_WEEKS} weeks with new cases.")
    return grid


def make_network(
    regions: pd.DataFrame,
    cases: pd.DataFrame,
    flows: pd.DataFrame | str | None,
    transmission: Sequence[str] = (),
    confirmation: Sequence[str] = (),
) -> Network:
    """`sihc.fit_network` describes the arguments."""
    by_distance = isinstance(flows, str) and flows == "distance"
    transmission, confirmation = (
        [x] if isinstance(x, str) else x for x in (transmission, confirmation)
    )
    coordinates = ("latitude", "longitude") if by_distance else ()
    needed = ("region", "population", *transmission, *confirmation, *coordinates)
    regions = _need(regions, "regions", needed).set_index("region")
    if not regions.index.is_unique:
        raise InputError(
            f"regions lists {listing(list(regions.index[regions.index.duplicated()]))} twice."
        )
    population = _numbers(regions, "population", "The column")
    if len(population) < 2 or (population < 1).any():
        raise InputError("A network needs at least two regions, each with a positive population.")
    if flows is None:
        matrix = sparse.csr_array((len(regions), len(regions)))
    else:
        matrix = distance_flows(regions) if by_distance else balanced_flows(flows, regions.index)
    covariates = (_covariates(regions, names) for names in (transmission, confirmation))
    return Network(population, _cases(cases, population), matrix, *covariates)
