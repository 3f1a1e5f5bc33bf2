"""How many infections stand behind each confirmed case? `share.py` is the way in."""
