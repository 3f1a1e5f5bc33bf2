"""How far the conclusions of Tian et al. hold. Read `verdicts.py` first."""
