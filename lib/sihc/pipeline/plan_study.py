"""The first step of `make study`: check the study, and tell make what each notebook depends on.

It prints the study's folder. There, each notebook gets a file NAME.inputs, which is rewritten only
when its inputs change. Its first line is the notebook's argument: a region, or the study's path.
"""

import os
import sys
from pathlib import Path

from sihc.errors import InputError
from sihc.paper import regions
from sihc.paper.study_file import read_study
from sihc.pipeline.study import folder_of, inputs
from sihc.support.files import plain_name, write_text

# The settings that each notebook reads, besides the fits and the counts.
READS = {
    "04_table1": (),
    "05_figure5": ("horizon",),
    "06_figure6_table2": ("horizon", "benchmark", "benchmark_date"),
    "07_figure7": ("horizon", "benchmark", "reopenings"),
}


def main(file: str) -> None:
    if not (file and Path(file).expanduser().is_file() and file.isprintable()):
        raise InputError(f"There is no study {file!r}. Try: make study STUDY=examples/midwest.toml")
    version = read_study(path := Path(file).expanduser().absolute())
    stamps, refusals = {"study": [str(path)]}, []
    digests: dict[str, str] = {}
    for state in version.states:
        try:
            stamps[f"03_{plain_name(state)}"] = [state, inputs(regions.model_of(version, state))]
        except InputError as error:
            refusals.append(str(error))
            continue
        if (digest := regions.counts(version, state).sha256()) in digests:
            refusals.append(f"{state} has the counts of {digests[digest]}. Does cases name them?")
        digests[digest] = state
    if refusals:
        raise InputError("\n".join(dict.fromkeys(refusals)))
    shared = [repr(digests), repr(version.invented)]
    for notebook, names in READS.items():
        stamps[notebook] = [*shared, *(repr(getattr(version, name)) for name in names)]
    folder = folder_of(version) / "notebooks"
    for stale in folder.glob("03_*"):
        if stale.stem not in stamps:
            stale.unlink()
    for name, lines in stamps.items():
        stamp, text = folder / f"{name}.inputs", "\n".join(lines) + "\n"
        if not stamp.exists() or stamp.read_text(encoding="utf-8") != text:
            write_text(stamp, text)
    print(folder.parent.as_posix())


if __name__ == "__main__":
    try:
        main(os.environ.get("SIHC_MAKE_STUDY", ""))
    except InputError as error:
        sys.exit(f"sihc: {error}")
