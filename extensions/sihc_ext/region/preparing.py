"""Check a series, choose the days to fit, and bind a model to them."""

from dataclasses import replace

from sihc.counts import DAY, Date
from sihc.errors import InputError
from sihc.model import PaperModel
from sihc_ext.region.adaptive.model import AdaptiveModel
from sihc_ext.region.checks import check_still_reporting, check_usable_reports
from sihc_ext.region.late_reports.hypotheses import Hypothesis, judge_newest
from sihc_ext.region.level.surveys import Survey
from sihc_ext.series.case_series import CaseSeries
from sihc_ext.series.concerns import Concern, Cost
from sihc_ext.series.suitable import check_for_paper_model, check_series, day_of_intervention

FEW_CASES = 50
TAPERED_REPORTS = 4
WEEKS, MOST_WEEKS = 10, 52


def _from_take_off(series: CaseSeries) -> CaseSeries:
    """Drop a week or more of isolated first cases, which no smooth transmission rate explains."""
    few = series.cumulative <= min(0.005 * series.cumulative[-1], FEW_CASES)
    quiet = series.dates[few & (series.dates <= series.end - 21 * DAY)]
    is_long = len(quiet) and quiet[-1] >= series.start + 7 * DAY
    return series.between(quiet[-1]) if is_long else series


def paper_model(series: CaseSeries, population: int, intervention: Date | None) -> PaperModel:
    fitted = series.from_first_case()
    check_series(fitted, population)
    check_for_paper_model(
        fitted, "Use the adaptive model, or choose other dates with --start and --end."
    )
    if intervention is None:
        raise InputError(
            "The paper's model needs the date on which transmission began to fall, such as that "
            "of a stay-at-home order. Give it with --intervention (in Python, intervention=)."
        )
    return PaperModel(fitted, population, day_of_intervention(intervention, series, fitted.start))


def adaptive_model(
    series: CaseSeries, population: int, weeks: int = WEEKS, serosurvey: Survey | None = None
) -> AdaptiveModel:
    """The model of the last `weeks` weeks, which start on a day that really has a report."""
    series = series.from_first_case()
    check_series(series, population)
    check_still_reporting(series)
    series = _from_take_off(series)
    reported = series.reports["date"]
    earlier = reported[reported <= series.end - 7 * weeks * DAY]
    recent = series.between(earlier.max() if len(earlier) else None)
    if series.absent is None and not series.reports["cases"].tail(TAPERED_REPORTS).any():
        # The taper that shows it may lie before these weeks.
        recent = replace(recent, absent="zero")
    check_usable_reports(recent)
    return AdaptiveModel(recent, population, serosurvey and serosurvey.per_case(series, population))


def allow_for_newest(
    model: AdaptiveModel, incomplete_days: int | None = None
) -> tuple[AdaptiveModel, tuple[Hypothesis, ...]]:
    """The hypotheses of the newest reports, and the model of the last one, with their concerns."""
    hypotheses, concerns = judge_newest(model.series, incomplete_days)
    series = model.series.noting(*concerns)
    return replace(model, series=series, completeness=hypotheses[-1].completeness), hypotheses


def doubt_newest(model: PaperModel, incomplete_days: int | None = None) -> PaperModel:
    """The paper's model cannot allow for incomplete reports, so they withhold its date."""
    check_usable_reports(series := CaseSeries.of(model.series))
    concerns = judge_newest(series, incomplete_days).concerns
    if any(concern.kind in ("incomplete", "jump") for concern in concerns):
        text = (
            "The newest counts may be incomplete, or hold a backlog, and the paper's model takes "
            "them at face value. Use the adaptive model, or an earlier --end. If they are final, "
            "give --incomplete-days 0."
        )
        concerns = (Concern("incomplete", text, "incomplete_days", Cost.DATE),)
    return replace(model, series=series.noting(*concerns))
