"""The files of `sihc batch`."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sihc.errors import InputError
from sihc.files import write_text
from sihc.summaries import PAPER_SCALE
from sihc_ext.common.jobs import Result
from sihc_ext.common.replacing import together
from sihc_ext.reading.names import listing
from sihc_ext.region.answer.answer import REAL_LEVEL
from sihc_ext.region.answer.files import OF_A_FIT
from sihc_ext.region.answer.report import PAGES
from sihc_ext.region.answer.spoken import three_figures
from sihc_ext.region.answer.tables import TABLES
from sihc_ext.region.batch.many import Batch
from sihc_paper.readable import csv_text

SCALES = {
    PAPER_SCALE: "the index of Tian et al. (2020)",
    REAL_LEVEL: "the unidentified infectious per 100,000",
}
TRENDS = {"rt": "R(t)", "weekly_growth_percent": "growth"}  # To rank by, where there is no level.
LIKELY = 0.7
MOST_PICTURES = 120
WIDTH, HEIGHT = 200, 80  # Of a small picture, in its own units.


def _picture(result: Result) -> dict[str, Any]:
    """Coordinates for one region's fitted and reported counts."""
    days, median, lower, upper = np.array(result["curve"]).T
    report_days, counts = np.reshape(result["reports"], (-1, 2)).T
    top = 1.2 * max(median.max(), upper[days <= 0].max(), *counts, 0.1)

    def across(x: np.ndarray) -> np.ndarray:
        return WIDTH * (x - days.min()) / np.ptp(days)

    def points(x: np.ndarray, y: np.ndarray) -> list[str]:
        down = HEIGHT * (1 - np.minimum(y / top, 1))
        return [f"{a:.0f},{b:.1f}" for a, b in zip(across(x), down, strict=True)]

    return {
        "line": " ".join(points(days, median)),
        "band": " ".join(points(days, lower) + points(days, upper)[::-1]),
        "dots": "".join(f"M{point}h0" for point in points(report_days, counts)),
        "end": float(across(np.zeros(1))[0]),
        "top": top,
        "days": (-int(days.min()), int(days.max())),
    }


def summary_lines(batch: Batch) -> list[str]:
    """How many regions were asked for, how each fared, and which were left over."""
    unmatched = batch.regions["status"] == "unmatched"
    counts = batch.regions["status"][~unmatched].value_counts()
    statuses = ", ".join(f"{n:,} {status}" for status, n in counts.items())
    lines = [f"{counts.sum():,} {'region' if counts.sum() == 1 else 'regions'}: {statuses}."]
    if len(others := list(batch.regions["region"][unmatched])):
        lines.append(
            f"Not fitted, as the populations table has no population for them: {listing(others)}."
        )
    if batch.absent:
        lines.append(f"In the populations table, but not in the file: {listing(batch.absent, 20)}.")
    return [*lines, *batch.notes]


def warning_lines(batch: Batch) -> list[str]:
    """The regions whose answers are missing, in doubt or out of date, by name."""
    names, status = batch.regions.set_index("region")["name"], batch.regions["status"].to_numpy()
    troubles = {
        "Doubtful, and not to be relied on": list(names[status == "doubtful"]),
        "No fit could be made": list(names[status == "failed"]),
        "No longer reporting, so the answer is an old one": [
            f"{names[region]} (last report {day:%Y-%m-%d})" for region, day in batch.stopped.items()
        ],
    }
    return [f"{what}: {', '.join(who)}." for what, who in troubles.items() if who]


def _scales(batch: Batch, fitted: pd.DataFrame) -> list[str]:
    """The levels that every region has. The first is the one that its chances are judged on."""
    if PAPER_SCALE not in fitted or fitted[PAPER_SCALE].isna().any():
        return []
    if np.allclose(fitted[PAPER_SCALE], fitted[REAL_LEVEL]):
        return [PAPER_SCALE]
    judged = {result["judged"] for result in batch.results.values()}
    return [REAL_LEVEL, PAPER_SCALE] if judged == {REAL_LEVEL} else [PAPER_SCALE, REAL_LEVEL]


def _highest(batch: Batch, sound: pd.DataFrame) -> str:
    """The region that is worst off for its size. By its count, that would be the largest one."""
    if scales := _scales(batch, sound):
        column, per_head = scales[0], pd.Series(1, sound.index)
        what = f"for {SCALES[column]}"
    else:
        column, per_head = "next_week", 100_000 / sound["population"]
        what = "per 100,000 to expect in the next 7 days"
    rates = sound[[column, f"{column}_lower", f"{column}_upper"]].mul(per_head, axis=0)
    highest = rates[column].idxmax()
    median, lower, upper = map(three_figures, rates.loc[highest])
    return (
        f"Of those, {sound['name'][highest]} is highest, at {median} ({lower} to {upper}) {what}."
    )


def headline(batch: Batch) -> list[str]:
    """The batch's answer, from the regions that are current and not in doubt."""
    current = batch.regions[~batch.regions["region"].isin(list(batch.stopped))]
    sound = current[current["status"].isin(["ok", "caution"])]
    if sound.empty:
        return []
    growing = sound["probability_growing"]
    lines = [
        f"Of {len(sound):,} with a usable answer, {(growing >= LIKELY).sum():,} are probably "
        f"growing, and {(growing < 1 - LIKELY).sum():,} probably shrinking.",
        _highest(batch, sound),
    ]
    judged = [x for name in sound["region"] if (x := batch.results[name])["chances_ahead"]]
    if judged:
        two, four, eight = (np.array([x["chances_ahead"] for x in judged]) > 0.5).sum(axis=0)
        lines.append(
            f"More likely than not to be under {judged[0]['criterion']}: {two:,} in two weeks, "
            f"{four:,} in four and {eight:,} in eight."
        )
        lines += dict.fromkeys(sentence for x in judged for sentence in x["papers_record"])
    return lines


def write_batch(batch: Batch, folder: Path) -> None:
    """Write its files into `folder`. A batch with no fit is refused, and replaces nothing."""
    table = batch.regions
    if not batch.results:
        first = table[table["status"] == "failed"].iloc[0]
        raise InputError(f"No region could be fitted. {first['name']}: {first['message']}")
    fitted = table[table["region"].isin(list(batch.results))]
    known, scales = fitted.dropna(axis=1), _scales(batch, fitted)
    ranking = next((x for x in (*scales, *TRENDS) if x in known), "rt")
    fitted = fitted.sort_values(ranking, ascending=False)
    page = PAGES.get_template("batch.html").render(
        lines=summary_lines(batch),
        ranked=fitted.to_dict("records"),
        headline=headline(batch),
        ranking=TRENDS.get(ranking) or SCALES[ranking],
        scales={scale: SCALES[scale] for scale in scales},
        has_rt="rt" in known,
        rt_meanings=sorted({x["rt_meaning"] for x in batch.results.values()} - {""}),
        pictures={x: _picture(batch.results[x]) for x in fitted["region"][:MOST_PICTURES]},
        warnings=warning_lines(batch),
        messages=table.query("message != '' and status != 'unmatched'").to_dict("records"),
        basis=list(dict.fromkeys(x for one in batch.results.values() for x in one["basis"])),
    )
    outdated = [*OF_A_FIT, *filter(None, [batch.round_file])]
    with together(folder, outdated) as scratch:
        for name in TABLES:
            with (scratch / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
                file.writelines(batch.table_text(name))
        if batch.submission:
            write_text(scratch / batch.submission[0], csv_text(batch.submission[1]))
        write_text(scratch / "regions.csv", csv_text(table))
        write_text(scratch / "report.html", page)
