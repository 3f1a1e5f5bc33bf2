"""The parts of notebook 08 that only a study's report has. Each gives Markdown."""

import html
import shlex
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from sihc.counts import DAY
from sihc_ext.series.case_series import CaseSeries
from sihc_ext.series.concerns import warnings_of
from sihc_ext.series.suitable import some_dates
from sihc_ext.stated.equations import equations
from sihc_ext.stated.observations import CASES
from sihc_ext.study.priors import UNINFORMED, as_stated
from sihc_ext.study.record import PAPER, Study
from sihc_ext.study.regions import doubts_of
from sihc_ext.study.study_file import owner_of
from sihc_paper import data, readable
from sihc_paper.check.verdict import read_table
from sihc_paper.outputs import folders
from sihc_paper.posteriors import model_of
from sihc_paper.readable import day, escaped
from sihc_paper.settings import SEPTEMBER

# Two models disagree if their median dates, or their chances by the horizon, are further apart.
AGREEMENT_DAYS, AGREEMENT = 7, 0.25
IRREGULAR = {
    "backlog": "a backlog",
    "correction": "a fall in the total",
    "unsure": "a count after a gap",
}
CITATIONS = {
    "Tian et al. (2020), for the SIHC model and the benchmark": "10.1101/2020.05.16.20103747",
    "Hoffman and Gelman (2014), for the sampler": "10.48550/arXiv.1111.4246",
    "Vehtari et al. (2021), for R-hat and ESS": "10.1214/20-BA1221",
    "Bracher et al. (2021), for the weighted interval score": "10.1371/journal.pcbi.1008618",
}


def _table(study: Study, name: str) -> pd.DataFrame:
    return read_table(folders(study)[1], name)


def _in_words(model: Any) -> str:
    return "the paper's model" if model == PAPER else f"the model *{escaped(str(model))}*"


def _listed(states: Iterable[str]) -> str:
    *others, last = map(escaped, states)
    return f"{', '.join(others)} and {last}" if others else last


def _by_regions(texts: dict[str, list[str]]) -> str:
    """A list in which each text stands once, after the regions that have it."""
    having = defaultdict(list)
    for state, own in texts.items():
        for text in dict.fromkeys(own):
            having[text].append(state)
    lines = ""
    for text, states in having.items():
        who = "Every region" if len(states) == len(texts) > 1 else _listed(states)
        lines += f"- {who}: {escaped(text)}\n"
    return lines


def reopening(study: Study) -> str:
    """What a reopening means here."""
    days, rt = study.shock
    change = "transmission returns to its rate from before the intervention"
    if rt:
        counts_earlier = getattr(study.models[study.model_name], "prior_immunity", False)
        cases = "cases since day 1" if counts_earlier else "past cases"
        change = f"R(t) is raised to {rt:g}. R(t) does not allow for the immunity of {cases}"
    return f"A reopening is a what-if: for {days} days, {change}."


def disagreements(study: Study) -> str:
    """Where a compared model's date is not that of the study's own."""
    table = _table(study, "comparison").query("state in @study.others")
    table = table.dropna(subset="probability_by_horizon").set_index("state", drop=False)
    table["when"] = table["crossing_median"].fillna(pd.Timestamp(study.horizon) + DAY)
    own, paragraphs = table[table["model"] == study.model_name], []
    for model in list(study.models)[1:]:
        rows = table[(table["model"] == model) & table.index.isin(own.index)]
        ours, name = own.loc[rows.index], _in_words(model)
        differ = abs(rows["when"] - ours["when"]) > AGREEMENT_DAYS * DAY
        differ |= abs(rows["probability_by_horizon"] - ours["probability_by_horizon"]) > AGREEMENT
        if differ.any():
            lines = [f"**The models disagree.** By {name}, the first day at the level is:\n"]
            for row in rows[differ].itertuples():
                lines.append(f"- {escaped(row.state)}: {readable.crossing(row, study)}")
            paragraphs.append("\n".join(lines))
        if len(agreed := rows.index[~differ]):
            paragraphs.append(f"For {_listed(agreed)}, {name} gives much the same answer.")
        if len(undated := own.index.difference(rows.index, sort=False)):
            paragraphs.append(f"For {_listed(undated)}, {name} gives no date: see the backtest.")
    return "\n\n".join(paragraphs)


def _left_out(model: Any) -> list[str]:
    """What a model that observes new cases does with irregular reports."""
    if not isinstance(model.series, CaseSeries) or CASES not in model.outline.observed:
        return []
    reports = model.series.reports
    texts = [
        f"Left out of the fit as {IRREGULAR[str(kind)]}: {some_dates(rows['date'])}."
        for kind, rows in reports[reports["kind"] != "regular"].groupby("kind")
    ]
    if len(long := model.series.regular_reports.query("days > 1")):
        dates = some_dates(long["date"])
        texts.append(
            f"Fitted as sums over several days, as the earlier ones had no report: {dates}."
        )
    return texts


def the_data(study: Study) -> str:
    """Their source, each region's facts, and all that the reader or the fit changed or doubted."""
    rows, texts = [], {}
    for state in study.orders:
        series, whole = data.to_fit(study, state), CaseSeries.of(study.counts[state])
        people, cases = study.populations[state], series.cumulative[-1] - series.cumulative[0]
        dates = study.orders[state] or "none", f"{series.start:%Y-%m-%d}"
        rows.append((escaped(state), f"{people:,}", *dates, f"{cases:,}"))
        left_out = _left_out(as_stated(model_of(study, state)))
        warned = [text for text in warnings_of(whole.concerns) if text not in whole.doubts]
        texts[state] = [*doubts_of(study, state), *warned, *whole.notes, *left_out]
        if series.end < pd.Timestamp(study.end):
            texts[state].append(f"The last count fitted is that of {series.end:%Y-%m-%d}.")
    headings = ["region", "population", "intervention", "day 1", "new cases"]
    source = f"The model is fitted to {escaped(study.source)}, from {study.start} to {study.end}."
    if study.source == SEPTEMBER.source:
        source += (
            " They are published at <https://github.com/nytimes/covid-19-data>, for non-commercial use. "
            "A population or an intervention that the study's file does not give is from the COVID-19 US "
            "State Policy Database (Raifman et al., 2020), or for their four states from Tian et al."
        )
    changes = _by_regions(texts) or "Every count was fitted as it is, and none was doubted."
    table = pd.DataFrame(rows, columns=headings).to_markdown(index=False, disable_numparse=True)
    return "\n\n".join([source, table, changes])


def the_model(study: Study) -> str:
    """Its equations and every prior, from the model that ran. Regions may differ in their intervention."""
    kinds: dict[bool, list[str]] = defaultdict(list)
    for state in study.states:
        kinds[study.orders[state] is None].append(state)
    parts = []
    for states in kinds.values():
        model = as_stated(model_of(study, states[0]))
        priors = "".join(f"\n- `{name}`: {escaped(str(x))}" for name, x in model.assumed().items())
        parts += [
            f"**In {_listed(states)}:**" * (len(kinds) > 1),
            f"<pre>{html.escape(equations(model))}</pre>",
            f"The priors and the fixed values are:\n{priors}",
        ]
    about = escaped(" ".join((model.statement.__doc__ or "").split()))
    key = (
        "A flow in square brackets is in people a day. t is the day's number, N the population, and d "
        "the day of the intervention. The unidentified infectious are "
        f"{' + '.join(model.structure.infectious)}. LogNormal takes a median and the sd of the log."
    )
    return "\n\n".join([f"{about} {key}", *filter(None, parts)])


def uninformed(study: Study) -> str:
    """A sentence on the parameters whose posterior is nearly as wide as their prior."""
    ratios = _table(study, "priors").groupby("parameter", sort=False)["sd_ratio"].median()
    if names := " or ".join(f"`{name}`" for name in ratios.index[ratios > UNINFORMED]):
        return (
            f"**The data say little about {names}.** In the typical region, the posterior sd is over "
            f"{UNINFORMED:.0%} of the prior's. What depends on these rests on the priors."
        )
    return "The data narrow every proper prior."


def scores(study: Study) -> str:
    """Each model's projections that held, its score where every model has one, and what was not fitted."""
    table = pd.concat(_table(study, name) for name in ("comparison", "backtest"))
    scored = table.dropna(subset="covered")
    shared = scored.pivot_table("log_wis", ["state", "end"], "model").dropna()
    held = "".join(
        f"- By {_in_words(model)}, {rows['covered'].sum()} of {len(rows)} intervals held."
        + (f" Its mean score is {shared[model].mean():.2f}.\n" if len(shared) else "\n")
        for model, rows in scored.groupby("model", sort=False)
    )
    parts = [held or "The counts are too short for any projection to be tested."]
    for model, rows in table[~table["fitted"].astype(bool)].groupby("model", sort=False):
        notes = rows.groupby("state", sort=False)["note"].first()
        reasons = {state: [notes[state]] if state in notes else [] for state in study.states}
        parts.append(f"In {len(rows)} trials, {_in_words(model)} could not be fitted.")
        parts.append(_by_regions(reasons))
    return "\n\n".join(parts)


def methods(study: Study, seed: str) -> str:
    """A paragraph that a paper could use, the citations, and the command."""
    convergence = _table(study, "convergence")
    level = f"{study.level or 0:g}"
    if study.benchmark:
        level = f"the level of {escaped(study.benchmark)} on {day(study.benchmark_date)}"
        level += ", drawn from its own posterior"
    path = Path(owner_of(study.file))
    shown = path.name if path.is_absolute() else path.as_posix()  # Not the user's folders.
    command = html.escape(f"make study STUDY={shlex.quote(shown)} SEED={seed}")
    sources = "".join(
        f"- {x}: [doi:{doi}](https://doi.org/{doi})\n" for x, doi in CITATIONS.items()
    )
    return (
        f"We fitted the compartment model above to each region's confirmed cases from {study.start} to "
        f"{study.end}, by the No-U-Turn Sampler with four chains of at least {convergence['draws'].min():,} "
        "draws after warm-up. A fit counts as converged with every R-hat at most 1.01, effective sample "
        "sizes of at least 400, and no divergence. Each draw was projected with the model's own noise to "
        f"{study.horizon}. A region's date is the first day after {study.end} on which its unidentified "
        f"infectious people per 100,000 are at or under {level}. Intervals are central, and hold 95% of the "
        f"posterior. {reopening(study)} Its cost is the difference in confirmed cases over the "
        f"{study.equal_days} days from its date, with the same random numbers in both scenarios. To test "
        "each model, we refitted it at up to three earlier ends, and compared its projection of the next two "
        "weeks' cases with those reported. Those were the counts as they stand now, and not as first "
        "published. The level is on the model's scale, which rests on its assumed share of infections that "
        "are confirmed, and so is not a count of all who are infectious.\n\n"
        f"{sources}\nThe study's file is with the code below. This command remakes every result:\n\n"
        f"<pre>{command}</pre>"
    )
