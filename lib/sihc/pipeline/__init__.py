"""What the notebooks and the Makefile need: where inputs come from and outputs go.

Read `workspace.py` first, and then `study.py`.
"""
