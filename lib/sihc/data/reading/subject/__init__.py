"""What does the file count, and which rows and columns hold the counts that are wanted?

Start with `measures.py`, which tells cases from admissions and deaths. `count_columns.py` finds
the column. The words that both look for are in `../words.py`.
"""
