"""Give every count a date, and a date of publication if the file has several versions.

Start with `shapes.py`, which finds whether the dates are in a column or in the headings.
`periods.py` turns their text into dates, using the spellings in `days.py`, `weeks.py` and
`yearless.py`.
"""
