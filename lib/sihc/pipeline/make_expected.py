"""The last step of `make expected`, and the only code that writes the expected numbers.

    python -m sihc.pipeline.make_expected FOLDER ...

Each FOLDER holds the numbers of one seed's notebooks.
"""

import sys
from pathlib import Path

from sihc.paper.check import expected
from sihc.pipeline.verdict import read_numbers
from sihc.support.files import checkout, write_text

FEWEST_SEEDS = 10  # With fewer, the errors are so uncertain that the tolerances catch nothing.


def main(folders: list[Path]) -> None:
    runs = [read_numbers(x, sorted(path.stem for path in x.glob("*.csv"))) for x in folders]
    table = expected.from_seeds(runs)
    if len(rare := table[table["seeds"] < FEWEST_SEEDS]):
        first = rare.iloc[0]
        sys.exit(
            f"{first['result']} ({first['row']}) has only {first['seeds']} seeds, and needs "
            f"{FEWEST_SEEDS}. {expected.FILE} is as it was."
        )
    write_text((checkout() or Path.cwd()) / expected.FILE, expected.to_csv(table))
    print(f"{expected.FILE} has {len(table):,} numbers. Commit it, and say why they changed.")


if __name__ == "__main__":
    main([Path(folder) for folder in sys.argv[1:]])
