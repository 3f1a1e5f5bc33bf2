"""The SIHC model whose transmission follows the data. Read `density.py` first, for its equations.

`model.py` binds it to one region's reports, with the settings of `tuning.py`. `future.py` draws what
lies beyond the data, and `simulation.py` runs each scenario through the steps of `projection.py`.
`expected_growth.py` adds the season, the pull toward a usual level, and the other regions.
`renewal.py` gives R(t) from the fitted curve, and `calibration.py` the stated chances.
`completeness.py` is its prior on late reports, and `real_level.py` its equations on the real level.
`coordinates.py` and `guide.py` only make it quick to sample.
"""
