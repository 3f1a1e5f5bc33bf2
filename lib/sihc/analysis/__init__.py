"""Fitting, and everything computed from a fit. Results are tidy tables."""
