"""Imported cases, which infect others but were not infected here. Read `split.py` first.

`marks.py` finds the column or the label that marks them, `totals.py` reads their numbers, and
`inclusion.py` decides whether the cases include them.
"""
