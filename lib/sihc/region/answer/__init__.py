"""What `sihc fit` says. Read `answer.py` first: it has the tables and the printed lines.

`plots.py` draws the figures, and `report.py` writes the files and the page.
"""

from sihc.region.answer.answer import Answer

__all__ = ["Answer"]
