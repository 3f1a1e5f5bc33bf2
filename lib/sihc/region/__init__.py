"""Your own data: the adaptive model, the answer, batches and the report. `fit.py` is the way in."""
