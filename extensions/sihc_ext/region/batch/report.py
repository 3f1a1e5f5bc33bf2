"""The files of `sihc batch`."""

from pathlib import Path
from typing import Any

import numpy as np

from sihc.data.writing import csv_text
from sihc.errors import InputError
from sihc.posterior.decisions import PAPER_SCALE
from sihc.support.files import write_text
from sihc_ext.common.jobs import Result
from sihc_ext.common.replacing import together
from sihc_ext.reading.names import listing
from sihc_ext.region.answer.answer import REAL_LEVEL
from sihc_ext.region.answer.files import left_by_a_fit
from sihc_ext.region.answer.report import PAGES
from sihc_ext.region.answer.spoken import count
from sihc_ext.region.answer.tables import TABLES
from sihc_ext.region.batch.many import Batch

SCALES = {PAPER_SCALE: "the scale of Tian et al.", REAL_LEVEL: "the real level"}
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
        return [
            f"{a:.0f},{b:.1f}"
            for a, b in zip(across(x), HEIGHT * (1 - np.minimum(y / top, 1)), strict=True)
        ]

    return {
        "line": " ".join(points(days, median)),
        "band": " ".join(points(days, lower) + points(days, upper)[::-1]),
        "dots": "".join(f"M{point}h0" for point in points(report_days, counts)),
        "end": float(across(np.zeros(1))[0]),
        "top": top,
        "days": (-int(days.min()), int(days.max())),
    }


def summary_lines(batch: Batch) -> list[str]:
    counts = batch.regions["status"].value_counts()
    lines = [
        f"{len(batch.regions):,} regions: "
        + ", ".join(f"{n:,} {x}" for x, n in counts.items())
        + "."
    ]
    if unmatched := list(batch.regions.query("status == 'unmatched'")["region"]):
        lines.append(f"In the file, but without a population: {listing(unmatched, 20)}.")
    if batch.absent:
        lines.append(f"In the populations table, but not in the file: {listing(batch.absent, 20)}.")
    return [*lines, *batch.notes]


def headline(batch: Batch) -> list[str]:
    """Of the regions whose answers can be used."""
    sound = batch.regions[batch.regions["status"].isin(["ok", "caution"])]
    if sound.empty:
        return []
    growing, busiest = sound["probability_growing"], sound.loc[sound["next_week"].idxmax()]
    lines = [
        f"Of {len(sound):,} with a usable answer, {(growing >= LIKELY).sum():,} are probably "
        f"growing, and {(growing < 1 - LIKELY).sum():,} probably shrinking.",
        f"{busiest['name']} can expect most in the next 7 days: {count(busiest['next_week'])} "
        f"({count(busiest['next_week_lower'])} to {count(busiest['next_week_upper'])}).",
    ]
    judged = [x for name in sound["region"] if (x := batch.results[name])["chances_ahead"]]
    if judged:
        two, four, eight = (np.array([x["chances_ahead"] for x in judged]) > 0.5).sum(axis=0)
        lines.append(
            f"More likely than not to be under {judged[0]['criterion']}: {two:,} in two weeks, "
            f"{four:,} in four and {eight:,} in eight."
        )
        lines += dict.fromkeys(sentence for x in judged for sentence in x["track_record"])
    return lines


def write_batch(batch: Batch, folder: Path) -> None:
    """Write its files into `folder`. A batch with no fit is refused, and replaces nothing."""
    table = batch.regions
    if not batch.results:
        first = table[table["status"] == "failed"].iloc[0]
        raise InputError(f"No region could be fitted. {first['name']}: {first['message']}")
    fitted = table[table["region"].isin(list(batch.results))]
    # A column is shown only if every region has it.
    known = fitted.dropna(axis=1)
    judged = next((x["judged"] for x in batch.results.values()), PAPER_SCALE)
    scales = sorted(SCALES, key=lambda scale: scale != judged) if judged in known else []
    if scales and known[PAPER_SCALE].equals(known[REAL_LEVEL]):
        scales = [PAPER_SCALE]
    ranking = next((x for x in (*scales, *TRENDS) if x in known), "rt")
    fitted = fitted.sort_values(ranking, ascending=False)
    page = PAGES.get_template("batch.html").render(
        lines=summary_lines(batch),
        ranked=fitted.to_dict("records"),
        headline=headline(batch),
        ranking=TRENDS.get(ranking) or f"the unidentified infectious, on {SCALES[ranking]}",
        scales={scale: SCALES[scale] for scale in scales},
        has_rt="rt" in known,
        pictures={x: _picture(batch.results[x]) for x in fitted["region"][:MOST_PICTURES]},
        troubled=table[table["message"] != ""].to_dict("records"),
        basis=list(dict.fromkeys(x for one in batch.results.values() for x in one["basis"])),
    )
    outdated = [*left_by_a_fit(folder), *filter(None, [batch.round_file])]
    with together(folder, outdated) as scratch:
        for name in TABLES:
            with (scratch / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
                file.writelines(batch.table_text(name))
        if batch.submission:
            write_text(scratch / batch.submission[0], csv_text(batch.submission[1]))
        write_text(scratch / "regions.csv", csv_text(table))
        write_text(scratch / "report.html", page)
