"""The names of what a fit and a batch write. Each removes what the other left in its folder."""

from pathlib import Path

from sihc_ext.region.answer.tables import TABLES

SHARED = ("report.html", *(f"{name}.csv" for name in TABLES))
OF_A_FIT = ("posterior.nc", "summary.txt", "overview.png", "reopening.png")
OF_A_BATCH = ("regions.csv",)
REGIONS_HEADING = b"region,status,message,"


def left_by_a_fit(folder: Path) -> tuple[str, ...]:
    """Its files, if its posterior is there. A lone summary.txt is the user's own."""
    return OF_A_FIT if (folder / OF_A_FIT[0]).exists() else ()


def left_by_a_batch(folder: Path) -> tuple[str, ...]:
    """Its table of regions, if that is what the file of this name is."""
    file = folder / OF_A_BATCH[0]
    return OF_A_BATCH if file.is_file() and file.read_bytes().startswith(REGIONS_HEADING) else ()
