"""The end of `make paper`, `make all` and `make audit`: did the run reproduce the expected numbers?

    python -m sihc.pipeline.verdict FOLDER NOTEBOOK ...

FOLDER holds the numbers of each NOTEBOOK. The status is 1 if any is not as expected.
"""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from sihc.errors import InputError
from sihc.paper import readable
from sihc.paper.audit.judging import judge
from sihc.paper.check import expected
from sihc.paper.check.numbers import NAME
from sihc.support.files import checkout, write_text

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


def read_numbers(folder: Path, notebooks: Iterable[str]) -> pd.DataFrame:
    """The numbers that those of `notebooks` which have any left in `folder`."""
    files = [path for name in notebooks if (path := folder / f"{name}.csv").exists()]
    if not files:
        raise InputError(f"No notebook has left its numbers in {folder}. Run `make paper`.")
    text = dict.fromkeys(NAME, str)
    return pd.concat(pd.read_csv(path, dtype=text).assign(notebook=path.stem) for path in files)


def judge_run(root: Path, folder: Path, notebooks: list[str]) -> Verdict:
    """Compare the numbers of `notebooks`, in `folder`, with those expected in the checkout `root`."""
    wanted = expected.read_csv(root / expected.FILE)
    wanted = wanted[wanted["notebook"].isin(notebooks)]
    return Verdict(len(wanted), expected.differences(read_numbers(folder, notebooks), wanted))


def against_published(tables: Path) -> pd.DataFrame:
    """Each estimate of the September paper beside ours, from the folder `tables`, with a verdict."""
    every = pd.concat(pd.read_csv(tables / f"{name}.csv") for name in COMPARED)
    every["quantity"] = every["quantity"].fillna(every["parameter"])
    return judge(every.dropna(subset="published_median").reset_index(drop=True))


def read_dates(tables: Path) -> pd.DataFrame:
    """The table of recommended dates in the folder `tables`."""
    table = pd.read_csv(tables / "recommended_dates.csv")
    days = table.columns.drop(["state", "level"])
    return table.assign(**{name: pd.to_datetime(table[name]) for name in days})


def _published_lines(tables: Path) -> list[str]:
    judged, dates = against_published(tables), readable.dates(read_dates(tables))
    return [
        f"Of the paper's {len(judged)} estimates, {(judged['verdict'] != 'differs').sum()} are "
        "compatible with ours, reading its Table 1's last row as D_I.",
        "Dates: "
        + "; ".join(f"{x.state} {x.ours} (paper: {x.published})" for x in dates.itertuples())
        + ".",
    ]


def main(folder: str, *notebooks: str) -> int:
    root = checkout() or Path.cwd()
    verdict = judge_run(root, Path(folder), list(notebooks))
    has_report = "08_report" in notebooks
    published = _published_lines((root / expected.FILE).parent) if has_report else []
    if verdict.differing.empty:
        (root / DIFFERENCES).unlink(missing_ok=True)
        lines = [f"REPRODUCED: {verdict.sentence()}", *published, LAST_DIGITS]
    else:
        write_text(root / DIFFERENCES, verdict.differing.to_csv(index=False, lineterminator="\n"))
        lines = [
            f"NOT REPRODUCED: {verdict.sentence()} {DIFFERENCES} lists them.",
            *(f"  {text}." for text in expected.describe(verdict.differing.head(NAMED))),
            f"Last digits differ between processors, but not by this much. {IF_MEANT}",
            *published[:1],
        ]
    print(
        "",
        *lines,
        "Every output is written." + " The report is build/report.html" * has_report,
        sep="\n",
    )
    return 0 if verdict.differing.empty else 1


if __name__ == "__main__":
    try:
        sys.exit(main(*sys.argv[1:]))
    except InputError as error:
        sys.exit(f"NO VERDICT: {error}")
