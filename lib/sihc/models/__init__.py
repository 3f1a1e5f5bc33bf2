"""The core: the SIHC step, the paper's posterior and projection, and what all models share.

Arrays of draws are indexed [draw, day].
"""
