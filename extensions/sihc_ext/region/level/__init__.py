"""How many infections stand behind each confirmed case? `share.py` is the way in.

`sampling.py` draws that number, and `epidemic.py` puts the SIHC equations on the level that it gives.
"""
