"""Tian et al.: the settings, the printed numbers, the tables, the audit and the figures."""
