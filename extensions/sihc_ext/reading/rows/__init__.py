"""Which rows belong to the region, and which of them can be added up?

Start with `regions.py`, which finds the region. `strata.py` tells its parts apart, and
`overlaps.py` drops the parts that other rows already include, which `totals.py` recognises.
"""
