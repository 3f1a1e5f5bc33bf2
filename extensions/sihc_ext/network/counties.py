"""US counties: Johns Hopkins' case counts and the Census Bureau's outlines, by FIPS code."""

import json
from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sihc_paper.sources import fetch

Outlines = dict[str, list[NDArray[np.float64]]]
FIRST_SPECIAL_CODE = 80_000  # From here on, the codes are "Unassigned" and "Out of state" rows.


def county_cases(
    states: Iterable[str], share_unassigned: bool = False
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The counties (name, state, latitude, longitude), and their cumulative cases [date, county].

    Cases that a state had not assigned to a county are left out. With `share_unassigned`, they are
    shared among its counties in proportion to their totals on the same day.
    """
    table = pd.read_csv(fetch("time_series_covid19_confirmed_US.csv"))
    table = table[table["Province_State"].isin(list(states))]
    table.index = pd.Index([f"{code:05.0f}" for code in table["FIPS"]], name="region")
    counts, state = table.filter(regex=r"^\d+/\d+/\d+$"), table["Province_State"]
    is_county = table["FIPS"] < FIRST_SPECIAL_CODE
    if share_unassigned:
        assigned, unassigned = (
            counts.mul(rows, axis=0).groupby(state).transform("sum")
            for rows in (is_county, table["Admin2"] == "Unassigned")
        )
        counts = (counts * (1 + unassigned / assigned.clip(lower=1))).round().astype(int)
    cases = counts[is_county].T
    cases.index = pd.to_datetime(cases.index, format="%m/%d/%y")
    names = {"Admin2": "name", "Province_State": "state", "Lat": "latitude", "Long_": "longitude"}
    return table.loc[is_county, list(names)].rename(columns=names), cases


def county_outlines(codes: Iterable[str]) -> Outlines:
    """Each county's outer rings, as arrays of (longitude, latitude)."""
    features = json.loads(fetch("geojson-counties-fips.json").read_bytes())["features"]
    shapes = {feature["id"]: feature["geometry"] for feature in features}
    outlines = {}
    for code in codes:
        shape = shapes[code]
        polygons = [shape["coordinates"]] if shape["type"] == "Polygon" else shape["coordinates"]
        outlines[code] = [np.array(rings[0]) for rings in polygons]
    return outlines
