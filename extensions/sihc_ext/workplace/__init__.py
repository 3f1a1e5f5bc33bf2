"""Miao et al.: infection risk against profit, for one business. Read `dynamics.py` first."""
