"""The rejoinder's network of counties. `fit.py` is the way in."""
