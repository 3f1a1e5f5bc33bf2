"""The core: the SIHC step, the paper's posterior and projection, and what all models share.

Read `dynamics.py` first, and then `paper_density.py`. Arrays of draws are indexed [draw, day].
These are written for speed. examples/models/paper.py states the same model in plain Python.
"""
