"""Scores against what happened. Read `defaults.py` first: every study fits through it.

Each study has a file, and `scorecard.py` gathers them all.
"""
