"""What `sihc fit` says. Read `answer.py` first: it has the printed lines.

`scenarios.py` sets how far they look, `outlook.py` has their numbers, and `reopening.py` the what-if.
`tables.py` and `files.py` name the results, `overview.py` and
`plots.py` draw, and `report.py` writes them all.
"""
