"""The one style, in `style.py`, and pieces that several folders draw. Plots compute no statistics."""
