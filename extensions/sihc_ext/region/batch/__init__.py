"""Every region of one file. Read `many.py` first: it is `sihc.fit_many`.

`shared_trend.py` lets the regions borrow from their total, and `report.py` writes the files.
`hub_tasks.py` reads what a forecast hub asks for, and `submission.py` fills it.
"""
