"""The rejoinder's network of counties. Read `fit.py` first, and then `dynamics.py`.

`counties.py` finds the US counties' counts and outlines, and `maps.py` draws them.
"""
