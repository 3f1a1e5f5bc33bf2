"""Every estimate that a version of the paper prints, beside ours, with a verdict."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sihc.data.series import CaseSeries
from sihc.models.dynamics import DAYS_TO_HEAL
from sihc.paper.published import published
from sihc.paper.reproduction import Fits, beside_published, by_state, forecast_error
from sihc.paper.versions import Version
from sihc.posterior.fit import Fit
from sihc.posterior.summaries import LEVELS, interval, with_interval

Z_95 = 1.96
AER_TOLERANCE = 0.5  # Percentage points. The error of one median path has no posterior interval.


def _estimates(fit: Fit, version: Version) -> pd.DataFrame:
    """Our value of each quantity that the version prints for this state, except the AER."""
    paths = fit.paths(version.horizon)
    weekly = np.diff([paths.on(day, "infectious_per_100k") for day in version.mondays], axis=0)
    undated = fit.draws | {
        "lowest_alpha": fit.draws["alpha0"] * (1 - fit.draws["eta"]),
        "lowest_rt": paths.rt.min(axis=1),
        "weekly_fall_per_100k": -weekly.mean(axis=0),
    }
    costs = fit.reopening_cost(version.reopenings, version.horizon).set_index(["quantity", "date"])
    printed = published(version.name)
    printed = printed[printed["state"] == fit.model.series.region]
    rows = []
    for quantity, date in zip(printed["quantity"], printed["date"], strict=True):
        if quantity.startswith("excess"):
            numbers = costs.loc[(quantity, date)].to_dict()
        elif quantity != "aer_percent":
            numbers = interval(undated[quantity] if pd.isna(date) else paths.on(date, quantity))
        else:
            continue
        rows.append({"quantity": quantity, "date": date} | numbers)
    return pd.DataFrame(rows)


def judge(table: pd.DataFrame) -> pd.DataFrame:
    """Add each published number's distance from our median, in our sds, and a verdict.

    The sd is that of a normal with our interval's reach on the same side. After allowing for the
    print's rounding, a median "agrees" within one sd, is "compatible" inside our 95% interval,
    and otherwise "differs".
    """

    def distance(gap: pd.Series) -> pd.Series:
        reach = np.where(
            gap > 0, table["upper"] - table["median"], table["median"] - table["lower"]
        )
        return Z_95 * gap / reach

    gap = table["published_median"] - table["median"]
    rounding = np.where(table["published_median"] % 1 == 0, 0.5, 0.005)
    beyond = distance(np.sign(gap) * (gap.abs() - rounding).clip(lower=0)).abs()
    close_aer = table["lower"].isna() & (gap.abs() <= AER_TOLERANCE)
    return table.assign(
        **{f"z_{x}": distance(table[f"published_{x}"] - table["median"]) for x in LEVELS},
        width_ratio=(table["published_upper"] - table["published_lower"])
        / (table["upper"] - table["lower"]),
        verdict=np.select(
            [close_aer | (beyond <= 1), beyond <= Z_95], ["agrees", "compatible"], "differs"
        ),
    )


def verdicts(
    fits: Fits, version: Version, held_out: Mapping[str, CaseSeries] | None = None
) -> pd.DataFrame:
    """One row for each printed estimate. `held_out` is for the version that prints an AER."""
    ours = by_state(fits, lambda fit: _estimates(fit, version))
    if held_out:
        paths = {state: fit.paths(held_out[state].end) for state, fit in fits.items()}
        ours = pd.concat([ours, forecast_error(paths, held_out)], ignore_index=True)
    table = judge(beside_published(ours, version))
    table.insert(0, "version", version.name)
    return table


def row_labels(table: pd.DataFrame) -> pd.Series:
    return table["quantity"] + table["date"].dt.strftime(", %b %d").fillna("")


def readable(table: pd.DataFrame) -> pd.DataFrame:
    """The verdicts as text, to one row for each estimate."""
    large = table["median"] > 1000
    columns = {"state": table["state"], "estimate": row_labels(table)}
    for name, prefix in (("ours", ""), ("published", "published_")):
        columns[name] = with_interval(table, 0, prefix).where(
            large, with_interval(table, 2, prefix)
        )
    return pd.DataFrame(columns | {"verdict": table["verdict"]})


def last_row_readings(fits: Fits, days: int = 28) -> pd.DataFrame:
    """Growth in cases (percent a day) in the last `days` days, as seen and as Table 1 implies.

    Once transmission has fallen, growth is alpha0 (1 - eta) S / N - 1 / D_I. The printed last row
    gives two answers: one if it is D_I, and one if it is D_C as labelled.
    """
    printed = published("september").pivot_table("median", "state", "quantity")

    def row(fit: Fit) -> pd.DataFrame:
        values = printed.loc[fit.model.series.region]
        weeks = np.diff(fit.model.series.cumulative[-days - 1 :: 7])
        susceptible = 1 - np.median(fit.paths().infected_percent[:, -days // 2]) / 100
        as_d_i = values["alpha0"] * (1 - values["eta"]) * susceptible - 1 / values["D_I"]
        numbers = {
            "printed": values["D_I"],
            "our_D_I": np.median(fit.draws["D_I"]),
            "our_D_C": np.median(fit.draws["D_C"]),
            "growth_observed": 100 * np.polyfit(np.arange(len(weeks)), np.log(weeks), 1)[0] / 7,
            "growth_if_D_I": 100 * as_d_i,
            "growth_if_D_C": 100 * (as_d_i - 1 / DAYS_TO_HEAL),
        }
        return pd.DataFrame([numbers])

    return by_state(fits, row)
