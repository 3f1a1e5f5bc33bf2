"""A user's study. `study_file.py` reads its settings, and `make.py` runs the notebooks for it."""
