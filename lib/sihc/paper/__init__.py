"""The analysis of Tian et al., for their states or for any others.

Read `versions.py` first, for a study's settings, and then `reproduction.py`, for its tables.
`study_file.py` and `regions.py` read a user's study. `check/` and `audit/` judge the paper's.
"""
