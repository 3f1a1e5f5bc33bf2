"""Every region of one file. Read `many.py` first: it is `sihc.fit_many`.

`shared_trend.py` lets the regions borrow from their total, `submission.py` speaks a forecast hub's
format, and `report.py` writes the files. `all_states.py` fits the paper's model to each US state.
"""
