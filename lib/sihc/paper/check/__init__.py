"""Did a run reproduce the numbers that it should?

Read `numbers.py` first, for what a run is held to, and then `expected.py`, for the tolerances.
"""
