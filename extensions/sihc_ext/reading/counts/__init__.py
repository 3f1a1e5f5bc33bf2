"""From the text of one region's cells to running totals.

Start with `grid.py`, which turns the text into numbers by date and sub-region. `kinds.py` decides
whether they are daily or cumulative, and `running_totals.py` adds them up. `companions.py` reads
deaths and tests with the same steps.
"""
