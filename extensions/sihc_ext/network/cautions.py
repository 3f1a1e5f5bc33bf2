"""Regions of a network whose estimates deserve less trust than the others'."""

import numpy as np

from sihc_ext.network.inputs import Network
from sihc_ext.reading.names import listing

BUSY_WEEK = 20  # Cases. An outbreak seldom goes from this to none in a week.


def _stopped(network: Network) -> np.ndarray:
    """Whether each region's last week with any cases was a busy one, and not the newest."""
    reports, stopped = network.weekly_reports(), np.zeros(len(network.population), bool)
    newest = (network.end - network.start).days
    for region, last, covered, cases in reports[reports[:, 3] > 0]:  # In time order.
        stopped[region] = last < newest and 7 * cases >= BUSY_WEEK * covered
    return stopped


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
