"""Faults in a network's counts, which would make some or all of its regions look too safe."""

import numpy as np

from sihc.counts import DAY
from sihc.errors import InputError
from sihc_ext.network.inputs import Network
from sihc_ext.reading.names import listing
from sihc_ext.region.late_reports.hypotheses import judge_newest
from sihc_ext.series.case_series import CaseSeries
from sihc_ext.series.suitable import FEWEST_USABLE

BUSY_WEEK = 20  # Cases. An outbreak seldom goes from this to none in a week.


def _stopped(network: Network) -> np.ndarray:
    """Whether each region's last week with any cases was a busy one, and not the newest."""
    reports, stopped = network.weekly_reports(), np.zeros(len(network.population), bool)
    newest = (network.end - network.start).days
    for region, last, covered, cases in reports[reports[:, 3] > 0]:  # In time order.
        stopped[region] = last < newest and 7 * cases >= BUSY_WEEK * covered
    return stopped


def check_complete(network: Network) -> None:
    """Refuse last days that are probably short. The model would take them for a fall."""
    totals = network.cases.ffill().fillna(0).sum(axis=1).round()
    series = CaseSeries(totals.index, totals.to_numpy())
    if len(series.regular_reports) < FEWEST_USABLE:
        return
    guess = judge_newest(series).hypotheses[-1]
    if guess.name == "incomplete" and guess.chance > 0.5:
        first = guess.completeness.newest(series.regular_reports).iloc[0]
        raise InputError(
            "The last days' cases, summed over the regions, are probably incomplete, and a network "
            f"cannot allow for that. End the cases on {first['date'] - first['days'] * DAY:%Y-%m-%d}."
        )


def cautions(network: Network) -> list[str]:
    linked = network.flows.sum(axis=1) > 0
    faults = {
        "Reporting may have stopped in {}: a busy week is followed by no new cases. Do not take "
        "a low estimate there as safe.": _stopped(network),
        "No case was reported in {}. That is taken to mean little infection, not little "
        "reporting.": (network.cases.max() == 0).to_numpy(),
        "No flow reaches {}, so nobody is taken to move in or out.": ~linked & linked.any(),
    }
    names = network.population.index
    return [
        text.format(listing(list(names[where]))) for text, where in faults.items() if where.any()
    ]
