"""The cost of the network model's gradient, from a few states up to every US county."""

import numpy as np
import pandas as pd

from sihc_ext.network.inputs import make_network
from sihc_ext.network.model import NetworkModel
from sihc_ext.network.us_counties import commuters, county_facts
from timing import seconds_per_gradient


def main() -> None:
    facts, rows = county_facts().sort_index(), []
    dates = pd.date_range("2020-03-15", periods=71)
    for count in (100, 300, 1000, len(facts)):
        regions = facts.head(count)
        # The counts are invented. They do not change the work.
        totals = np.outer(np.arange(len(dates)), regions["population"]) // 20_000
        cases = pd.DataFrame(totals, dates.rename("date"), regions.index).stack().rename("cases")
        network = make_network(regions, cases.reset_index(), commuters(regions.index), ["aged_65"])
        seconds = seconds_per_gradient(NetworkModel(network).target(), times=10)
        rows.append({"counties": count, "links": network.flows.nnz // 2, "ms": 1e3 * seconds})
    table = pd.DataFrame(rows)
    size = table["counties"] + table["links"]
    table["size ratio"], table["cost ratio"] = size / size[0], table["ms"] / table["ms"][0]
    print(table.round(2).to_markdown(index=False))


if __name__ == "__main__":
    main()
