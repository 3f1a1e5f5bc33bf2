"""Case series, and the public files that they come from. Read `series.py` first.

`concerns.py` records what is doubtful in a series, and `reports.py` finds its irregular reports.
`sources.py` fetches the pinned files, and `states.py` and `policies.py` read those of the US states.
"""
