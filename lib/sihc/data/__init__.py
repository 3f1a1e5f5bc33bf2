"""Case series, and the public files that they come from. Read `series.py` first.

`reading/` makes one from a user's file, and `concerns.py` is the record of what is wrong with it.
"""
