"""A user's series of counts, and what is doubtful in it. Read `case_series.py` first.

`concerns.py` records the doubts, `reports.py` and `stops.py` find irregular reports, and
`suitable.py` refuses a series that cannot be fitted.
"""
