"""The end of `make paper`, `make all` and `make audit`: did the run reproduce the expected numbers?

    python -m sihc_paper.check.verdict FOLDER NOTEBOOK ...

FOLDER holds the numbers of each NOTEBOOK. The status is 1 if any is not as expected.
"""

import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from sihc.errors import InputError
from sihc.files import write_text
from sihc_paper import readable
from sihc_paper.check import expected
from sihc_paper.check.numbers import NAME
from sihc_paper.data import use_simulated_data
from sihc_paper.folders import ROOT
from sihc_paper.outputs import NUMBERS_FILE, NUMBERS_ONLY, Destination
from sihc_paper.published import judge
from sihc_paper.settings import SEPTEMBER

DIFFERENCES = Path("build/differences.csv")
NAMED = 2  # The numbers that a failure names. DIFFERENCES has them all.
# Between them, these tables hold every estimate that the September paper prints.
COMPARED = ("table1", "forecast_error", "unconfirmed_share", "table2", "excess_cases")
LAST_DIGITS = "Last digits differ between processors and seeds, so git may list results as changed."
IF_MEANT = "If the change was meant, run `make expected`, and commit its file with the reason."


class Verdict(NamedTuple):
    checked: int  # How many numbers were expected.
    differing: pd.DataFrame  # See `expected.differences`.

    def sentence(self) -> str:
        if self.differing.empty:
            return f"all {self.checked:,} numbers are as expected, within Monte Carlo error."
        return f"{len(self.differing):,} of {self.checked:,} numbers differ from the expected ones."


def check(out: Destination, *results: pd.DataFrame) -> None:
    """Print whether tables from `numbers.py` are as expected. If so, it is the same on every machine.

    Under make, the numbers are also kept for the verdict on the whole run.
    """
    if out.stamp == "simulated":
        print("Simulated data have no expected numbers, so nothing is checked.")
        return
    found = pd.concat(results, ignore_index=True)
    if out.publish and (file := os.environ.get(NUMBERS_FILE)):
        write_text(Path(file), found.to_csv(index=False))
    if NUMBERS_ONLY in os.environ:
        return
    wanted = expected.read_csv(ROOT / expected.FILE)
    wanted = wanted[wanted["result"].isin(found["result"])]
    if wanted.empty or not out.is_paper:
        print("No numbers are expected for these settings, so nothing is checked.")
    elif (differing := expected.differences(found, wanted)).empty:
        print(f"All {len(wanted):,} numbers are as expected, within Monte Carlo error.")
    else:
        print(
            f"{len(differing):,} numbers differ from the expected ones, as they should if you have "
            f"changed a parameter.\nThe furthest is in {expected.describe(differing)[0]}."
        )


def read_numbers(folder: Path, notebooks: Iterable[str]) -> pd.DataFrame:
    """The numbers that those of `notebooks` which have any left in `folder`."""
    files = [path for name in notebooks if (path := folder / f"{name}.csv").exists()]
    if not files:
        raise InputError(f"No notebook has left its numbers in {folder}. Run `make paper`.")
    text = dict.fromkeys(NAME, str)
    return pd.concat(pd.read_csv(path, dtype=text).assign(notebook=path.stem) for path in files)


def judge_run(folder: Path, notebooks: list[str]) -> Verdict:
    """Compare the numbers of `notebooks`, in `folder`, with the expected ones."""
    wanted = expected.read_csv(ROOT / expected.FILE)
    wanted = wanted[wanted["notebook"].isin(notebooks)]
    return Verdict(len(wanted), expected.differences(read_numbers(folder, notebooks), wanted))


def read_table(tables: Path, name: str) -> pd.DataFrame:
    """A published table, without the apostrophe that guards a name such as =1 in a spreadsheet."""
    names = dict.fromkeys(["state", "model"], str)
    table = pd.read_csv(tables / f"{name}.csv", dtype=names, keep_default_na=False, na_values="")
    table = table.replace(dict.fromkeys(names, r"^'(?=\s*[=+@-])"), "", regex=True)
    return table.assign(**table.filter(regex="^crossing_").apply(pd.to_datetime))


def against_published(tables: Path) -> pd.DataFrame:
    """Each estimate of the September paper beside ours, from the folder `tables`, with a verdict."""
    every = pd.concat(pd.read_csv(tables / f"{name}.csv") for name in COMPARED)
    every["quantity"] = every["quantity"].fillna(every["parameter"])
    return judge(every.dropna(subset="published_median").reset_index(drop=True))


def read_dates(tables: Path) -> pd.DataFrame:
    """The table of recommended dates in the folder `tables`."""
    table = read_table(tables, "recommended_dates")
    return table.assign(**table.filter(regex="^(date|published)").apply(pd.to_datetime))


def _published_lines(tables: Path) -> list[str]:
    judged, dates = against_published(tables), readable.dates(read_dates(tables), SEPTEMBER, {})
    return [
        f"Of the paper's {len(judged)} estimates, {(judged['verdict'] != 'differs').sum()} are "
        "compatible with ours, reading its Table 1's last row as D_I.",
        "Dates: "
        + "; ".join(f"{x.state} {x.ours} (paper: {x.published})" for x in dates.itertuples())
        + ".",
    ]


def main(folder: str, *notebooks: str) -> int:
    if use_simulated_data():
        print("NO VERDICT: simulated data have no expected numbers.")
        return 0
    verdict = judge_run(Path(folder), list(notebooks))
    has_report = "08_report" in notebooks
    published = _published_lines((ROOT / expected.FILE).parent) if has_report else []
    if verdict.differing.empty:
        (ROOT / DIFFERENCES).unlink(missing_ok=True)
        lines = [f"REPRODUCED: {verdict.sentence()}", *published, LAST_DIGITS]
    else:
        write_text(ROOT / DIFFERENCES, verdict.differing.to_csv(index=False, lineterminator="\n"))
        lines = [
            f"NOT REPRODUCED: {verdict.sentence()} {DIFFERENCES} lists them.",
            *(f"  {text}." for text in expected.describe(verdict.differing.head(NAMED))),
            f"Last digits differ between processors, but not by this much. {IF_MEANT}",
            *published[:1],
        ]
    lines.append("Every output is written." + " The report is build/report.html" * has_report)
    print("", *lines, sep="\n")
    return 0 if verdict.differing.empty else 1


if __name__ == "__main__":
    try:
        sys.exit(main(*sys.argv[1:]))
    except InputError as error:
        sys.exit(f"NO VERDICT: {error}")
