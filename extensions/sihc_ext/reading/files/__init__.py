"""From bytes to a table of text with headings: archives, encodings, workbooks and header rows.

Start with `opening.py`, which tells the types of file apart.
"""
