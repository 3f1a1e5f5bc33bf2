"""What does the file count, and which rows and columns hold the counts that are wanted?

Start with `measures.py`, which tells cases from admissions and deaths. `count_columns.py` finds
the column, `diseases.py` names the disease, and `unlike.py` keeps unlike rows from being added up.
The words that both look for are in `../words.py`.
"""
