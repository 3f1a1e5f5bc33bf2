"""How many infections stand behind each confirmed case? `share.py` is the way in.

`sampling.py` draws that number, and `binding.py` joins it to the adaptive model.
"""
