"""Notebook 08, the report: its `parts.py`, their captions in `catalogue.py`, and its `export.py`."""
