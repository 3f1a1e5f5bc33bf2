"""What `sihc fit` says. Read `answer.py` first: it has the printed lines.

`outlook.py` has their numbers, `reopening.py` the what-if, and `record.py` how such chances have fared.
`tables.py` names the tables, and `overview.py` and `plots.py` draw. `report.py` writes them all.
"""

from sihc_ext.region.answer.answer import Answer

__all__ = ["Answer"]
