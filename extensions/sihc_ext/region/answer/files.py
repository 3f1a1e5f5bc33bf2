"""The names of what a fit and a batch write. Each removes what the other left in its folder."""

from sihc_ext.region.answer.tables import TABLES

SHARED = ("report.html", *(f"{name}.csv" for name in TABLES))
OF_A_FIT = (*SHARED, "posterior.nc", "summary.txt", "overview.png", "reopening.png")
OF_A_BATCH = (*SHARED, "regions.csv")
