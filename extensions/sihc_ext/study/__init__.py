"""A user's study. `study_file.py` reads its settings, and `make.py` runs the notebooks for it.

Notebook 16 tests it, by `backtest.py` and `priors.py`, and `report.py` has its parts of notebook 08.
`all_states.py` puts a study's models to the test in every US state.
"""
