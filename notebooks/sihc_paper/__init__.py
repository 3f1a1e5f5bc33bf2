"""What the notebooks' cells would only repeat. The analysis itself is in those cells.

settings.py     one record for each version of the paper
data.py         the states' counts, from the pinned files of sources.py
posteriors.py   the fits that notebook 03 saves, in the format of storage.py
tables.py       tidy tables; readable.py rounds them, and published.py has the paper's values
plots/          figures, from those tables
outputs.py      show a figure or a table, and write it under make
check/, report/ the verdict on a run, and notebook 08 as one page
"""
