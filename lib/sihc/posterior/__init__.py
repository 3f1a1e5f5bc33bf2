"""Run a sampler, and check, summarise and save its draws. Read `run.py`, and then `fit.py`."""
