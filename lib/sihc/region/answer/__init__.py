"""What `sihc fit` says. Read `answer.py` first: it has the tables and the printed lines.

`tables.py` names its tables, `plots.py` draws its figures, and `report.py` writes them with the page.
"""

from sihc.region.answer.answer import Answer

__all__ = ["Answer"]
