"""Scores against what happened."""
