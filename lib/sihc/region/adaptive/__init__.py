"""The SIHC model whose transmission follows the data. Read `density.py` first, for its equations.

`model.py` binds it to one region's reports, and `projection.py` runs it forward. `coordinates.py`
and `guide.py` only make it quick to sample. `expected_growth.py` adds the season and the neighbours.
"""
