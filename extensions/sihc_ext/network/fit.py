"""`sihc.fit_network`, and the questions that its result answers."""

import warnings
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from sihc.attempts import Plan, until_converged
from sihc.chains import Draws, Run
from sihc.compiling import Array, explain_compiling
from sihc.counts import Date
from sihc.diagnostics import Convergence
from sihc.errors import FitWarning
from sihc.files import source_hash
from sihc.posterior import check_horizon
from sihc.projection import PER, Reopening
from sihc.summaries import SAFE_LEVEL, interval, parameter_table
from sihc_ext.network import storage
from sihc_ext.network.cautions import cautions, check_complete
from sihc_ext.network.inputs import check_names, make_network
from sihc_ext.network.model import NetworkModel, NetworkPaths
from sihc_ext.network.sampling import sample_network
from sihc_paper.storage import opened

RUN = Run(warmup=100, draws=2000)
MOST_ATTEMPTS = 2  # Each takes minutes.
WORTH_REPEATING = 1000  # Draws. Shorter chains would fail the checks again.
PROJECTED_DRAWS = 1000


@dataclass(frozen=True, eq=False, repr=False)
class NetworkFit:
    """Posterior draws for a network of regions, with the model and the data that gave them.

    Parameters
    ----------
    model
        The model, which holds the regions, their counts and the flows between them.
    x
        The draws of every unknown, unconstrained as the sampler has them: [chain, draw, k].
    divergences, stats
        How many of its trajectories diverged, and the sampler's statistics, each [chain, draw].
    seed
        That of the sampler. The projections use it too.
    code_hash
        A digest of the source code that made the draws. It is empty if an older file lacks it.

    Examples
    --------
    >>> from sihc_ext.network.example import example_fit
    >>> example_fit().x.shape[:2]
    (4, 300)
    """

    model: NetworkModel
    x: Array
    divergences: int
    seed: int
    stats: Draws = field(default_factory=dict)
    code_hash: str = ""

    def __repr__(self) -> str:
        status = "\n".join(self.warnings) or self.convergence
        return f"NetworkFit({len(self.model.network.population)} regions)\n{status}"

    @cached_property
    def convergence(self) -> Convergence:
        """Over every unknown, the regions' own included."""
        stats = self.stats | {"diverging": self.divergences}
        return Convergence.of(np.moveaxis(self.x, -1, 0), stats)

    @property
    def warnings(self) -> list[str]:
        """Every reason to distrust this fit, or some of its regions."""
        unconverged = [] if self.convergence.ok else [str(self.convergence)]
        return unconverged + cautions(self.model.network)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the fit, with its counts, as a netCDF file that `sihc.load` and ArviZ open."""
        storage.write(Path(path), self)

    def summary(self) -> pd.DataFrame:
        """The parameters that the regions share: parameter, median, lower, upper, ess and r_hat.

        A coefficient is the change in a log for one sd of its covariate.
        """
        return parameter_table(self.model.name_draws(self.x))

    @property
    def projected(self) -> Array:
        """The draws that are projected: about a thousand, evenly spaced, as [draw, k]."""
        pooled = self.x.reshape(-1, self.x.shape[-1])
        return pooled[:: max(len(pooled) // PROJECTED_DRAWS, 1)]

    def paths(
        self,
        until: Date | None = None,
        reopen: Date | Reopening | None = None,
        regions: Iterable[Hashable] | None = None,
    ) -> NetworkPaths:
        """The infectious and the cumulative cases, [draw, day, region], for about a thousand draws.

        The arguments are those of `forecast`.
        """
        network = self.model.network
        last, reopening = check_horizon(network.end, until, reopen, self.model.reopening_rise)
        where = None
        if regions is not None:
            names = [regions] if isinstance(regions, str) else list(regions)
            check_names(names, network.population.index, "The reopening")
            where = network.population.index.isin(names)
        days = (last - network.start).days + 1
        return self.model.paths(self.projected, days, self.seed, reopening, where)

    def forecast(
        self,
        until: Date | None = None,
        reopen: Date | Reopening | None = None,
        regions: Iterable[Hashable] | None = None,
    ) -> pd.DataFrame:
        """Summarise each region's infectious people and cases on each day.

        Parameters
        ----------
        until
            The last day. By default it is that of the data.
        reopen
            The date of a reopening, or a `Reopening`. By default there is none.
        regions
            Those that reopen. By default all do.

        Returns
        -------
        pandas.DataFrame
            Columns date, region, quantity, median, lower and upper. The quantities are
            infectious_per_100k, with its probability_under_20, and expected_cases.

        Examples
        --------
        >>> from sihc_ext.network.example import example_fit
        >>> table = example_fit().forecast("2020-05-15", "2020-05-01", regions=["North"])
        >>> list(table["quantity"].unique())
        ['infectious_per_100k', 'expected_cases']
        """
        paths, population = self.paths(until, reopen, regions), self.model.network.population

        def table(quantity: str, draws: Array) -> pd.DataFrame:
            index = pd.MultiIndex.from_product([paths.dates[-draws.shape[1] :], population.index])
            columns = {"quantity": quantity} | interval(draws.reshape(len(draws), -1))
            return pd.DataFrame(columns, index.set_names(["date", "region"]))

        per_100k = paths.infectious * (PER / population.to_numpy())
        infectious = table("infectious_per_100k", per_100k)
        infectious["probability_under_20"] = np.mean(per_100k < SAFE_LEVEL, axis=0).ravel()
        cases = table("expected_cases", np.diff(paths.cases, axis=1))
        return pd.concat([infectious, cases]).reset_index()


def _sampled(
    model: NetworkModel, run: Run, target_acceptance: float, earlier: Array | None = None
) -> NetworkFit:
    samples = sample_network(model, run, target_acceptance, earlier)
    diverging = samples.stats["diverging"] > 0
    stats: dict[str, np.ndarray] = samples.stats | {"diverging": diverging}
    return NetworkFit(
        model, samples.draws, int(diverging.sum()), run.seed, stats, source_hash(__file__)
    )


def read_fit(path: Path) -> NetworkFit:
    """Open the saved fit of a network."""
    with opened(path, [storage.MODEL]) as file:
        return NetworkFit(*storage.read(file, path))


def fit_network(
    regions: pd.DataFrame,
    cases: pd.DataFrame,
    flows: pd.DataFrame | str | None,
    *,
    transmission: Sequence[str] = (),
    confirmation: Sequence[str] = (),
    seed: int = 1,
    draws: int = RUN.draws,
    target_acceptance: float = 0.9,
    progress: bool = True,
) -> NetworkFit:
    """Fit the SIHC network model by NUTS, with four chains.

    Parameters
    ----------
    regions
        Columns `region` and `population`, and any covariates.
    cases
        Columns `date`, `region` and `cases` (cumulative).
    flows
        Columns `origin`, `destination` and `flow`, in people a day. Or "distance", for a kernel on
        the regions' `latitude` and `longitude`. Or None, for no movement.
    transmission, confirmation
        The columns of `regions` on which log alpha and log D_C are regressed.
    draws
        For each chain. An unconverged run of 1,000 or more is repeated once, more carefully.
    seed, target_acceptance, progress
        As for `sihc.fit`.

    Returns
    -------
    NetworkFit
        The posterior, with its `summary` and `forecast`.

    Examples
    --------
    >>> import sihc
    >>> from sihc_ext.network.example import example_tables
    >>> regions, cases, flows = example_tables()
    >>> sihc.fit_network(regions, cases, flows, draws=100).x.shape[:2]
    (4, 100)
    """
    if progress:
        explain_compiling()
    model = NetworkModel(make_network(regions, cases, flows, transmission, confirmation))
    check_complete(model.network)
    run = replace(RUN, draws=draws, seed=seed, progress=progress)
    earlier = None

    def sample(plan: Plan) -> tuple[NetworkFit, Convergence, bool]:
        nonlocal earlier
        fit = _sampled(model, plan.run, plan.target_acceptance, earlier)
        earlier = fit.x[:, ::2]  # They tune the next attempt better than any pilot run.
        return fit, fit.convergence, False

    most = MOST_ATTEMPTS if draws >= WORTH_REPEATING else 1
    fit, _ = until_converged(sample, Plan(run, target_acceptance), most)
    for text in fit.warnings:
        warnings.warn(text, FitWarning, stacklevel=2)
    return fit
