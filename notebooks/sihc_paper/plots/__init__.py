"""Figures. Each function takes tables and returns a figure. `style.py` has their one look."""
