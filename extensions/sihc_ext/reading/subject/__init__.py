"""What does the file count, and which rows and columns hold the counts that are wanted?

Start with `measures.py`, which tells cases from admissions and deaths. `count_columns.py` finds
the column, `diseases.py` names the disease, and `unlike.py` keeps unlike rows from being added up.
`where.py` keeps the rows that the user chose. The words that they look for are in `../words.py`.
"""
