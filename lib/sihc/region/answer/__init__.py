"""What `sihc fit` says. Read `answer.py` first: it has the printed lines.

`outlook.py` has their numbers, `tables.py` names the tables, and `plots.py` draws the figures.
`report.py` writes them all, with the page.
"""

from sihc.region.answer.answer import Answer

__all__ = ["Answer"]
