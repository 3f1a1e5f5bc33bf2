"""Copy the reliability of the chances into the package, from where `sihc fit` quotes it.

python -m sihc_ext.evaluation.record
"""

from pathlib import Path

import pandas as pd

from sihc.data.writing import csv_text
from sihc.support.files import write_text
from sihc_ext.region.answer.record import RECORD


def record_text(tables: Path) -> str:
    """The text of record.csv, from the studies' tables in the folder `tables`."""
    files = {False: "reliability_chances.csv", True: "reliability_chances_abroad.csv"}
    return csv_text(pd.concat(pd.read_csv(tables / x).assign(abroad=k) for k, x in files.items()))


if __name__ == "__main__":
    write_text(RECORD, record_text(Path("data/processed")))
