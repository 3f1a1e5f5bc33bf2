"""Tian et al.: settings, printed numbers, tables, the audit and figures. Read `versions.py` first."""
