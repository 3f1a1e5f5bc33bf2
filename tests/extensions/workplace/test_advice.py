"""What `sihc workplace` advises, on the terminal and in its report."""

import re
from dataclasses import replace

import pandas as pd
import pytest

from sihc_ext.region.fitted import RegionFit
from sihc_ext.workplace.advice import Advice, advise
from sihc_ext.workplace.model import Workplace
from sihc_ext.workplace.mondays import coming_mondays, recommendation
from sihc_ext.workplace.plans import best_plan
from sihc_ext.workplace.report import FILES, write_workplace
from sihc_ext.workplace.settings import read_workplace

PROTECTED = "protective equipment, testing and case reporting"
OFFICE = Workplace(on_site=350, remote=0, days=28)


def answer(workplace, folder, fit_path=None):
    return " ".join(" ".join(write_workplace(workplace, folder, fit_path)).split())


def test_carriers_over_the_limit_get_the_reason_and_the_plans_with_fewest_infections(tmp_path):
    crowded = replace(OFFICE, carriers=3, outside_per_1000=4, plans={"<b>Ours</b>": (2,)})
    text = answer(crowded, tmp_path)
    assert text.startswith("No plan is recommended.") and len(text.split()) < 170
    assert "allows 1.4 of 350 on site, and there are 3" in text
    options = re.findall(r"([A-Z][a-z, ]+): [\d.]+ new infections. It costs \$([\d,]+)", text)
    assert options[0] == (PROTECTED.capitalize(), f"{350 * 3.60:,.0f}")
    assert len(options) == 2 and "protective equipment" in options[1][0]
    assert {x.name for x in tmp_path.glob("[!.]*")} == set(FILES) - {
        "mondays.csv",
        "workplace.html",
    }
    page = (tmp_path / "report.html").read_text()
    assert page.count('src="data:image/png;base64,') == page.count("src=") == 3
    assert "allows 1.4 of 350" in page and "&lt;b&gt;Ours" in page and "<b>" not in page
    assert not re.search(r"\bppe\b|air_treatment", text + re.sub('src="[^"]*"', "", page))


@pytest.mark.parametrize(
    "settings",
    [
        {"on_site": 2},
        {"on_site": 10**7},
        {"carriers": 0, "days": 200},
        {"outside_per_1000": 0.01},
        {"outside_per_1000": 300},
        {"carriers": 1.4, "outside_per_1000": 4},
    ],
    ids=str,
)
def test_workplaces_of_every_kind_are_told_to_protect_their_staff(settings):
    advice = advise(replace(OFFICE, **settings))
    assert advice.verdict() == f"Recommended: {PROTECTED}."
    assert advice.best["cost"] == pytest.approx(3.60 * advice.workplace.on_site)


def test_a_worse_epidemic_outside_does_not_call_for_fewer_measures():
    advice = advise(replace(OFFICE, carriers=0, outside_per_1000=100))
    assert "protective" not in best_plan(advice.plans)["in_words"]
    assert advice.best["in_words"] == PROTECTED


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"outside_per_1000": 0}, "the prevalence outside, which is 0"),
        ({"outside_per_1000": 1e-6}, "Even with every measure"),
        ({"profit": 3}, "likely to make a loss"),
        ({"profit": 3, "carriers": 0, "outside_per_1000": 100}, "catch nothing outside work"),
        ({"on_site": 1, "carriers": 1}, "Everyone on site is infected"),
    ],
    ids=str,
)
def test_each_reason_for_having_no_plan(settings, reason):
    advice = advise(replace(OFFICE, **settings))
    assert advice.best is None and reason in advice.details()[0]


def test_a_small_chance_picks_no_plan():
    table = advise(replace(OFFICE, carriers=3, outside_per_1000=4)).plans
    table.loc[0, ["probability_feasible", "probability_feasible_as_outside"]] = 0.002
    advice = Advice(OFFICE, table)
    assert advice.best is None and advice.fewest_infections.plan.str.contains("ppe").all()


def test_an_assumed_limit_is_a_warning():
    assert "no plan is feasible" in advise(replace(OFFICE, carriers=100)).warnings()[0]
    assert not advise(replace(OFFICE, outside_per_1000=4)).warnings()


def test_the_monday_uses_the_threshold_of_the_saved_fit(fit, tmp_path):
    own = replace(RegionFit.of(fit), threshold=8.0)
    own.save(tmp_path / "posterior.nc")
    text = answer(replace(OFFICE, carriers=3), tmp_path / "out", tmp_path)
    table = pd.read_csv(tmp_path / "out/mondays.csv", parse_dates=["date"])
    chances = own.chances(table.date.max()).query("scenario == 'forecast'")
    assert list(table.probability_under_threshold) == pytest.approx(
        list(chances.probability), abs=0.05
    )
    monday = chances.date[chances.probability >= 0.5].min()
    assert monday > table.date[table.probability_under_20 >= 0.5].min()
    assert f"Reopen on {monday:%Y-%m-%d}, with {PROTECTED}" in text and "under 8 per" in text
    assert "not from your settings" in text
    assert f"Reopen on {monday:%Y-%m-%d}" in (tmp_path / "out/report.html").read_text()
    relapse = table.assign(probability_under_threshold=[0.6] + [0.2] * (len(table) - 1))
    assert f"falls to 20% by {table.date[1]:%Y-%m-%d}" in recommendation(relapse)
    write_workplace(OFFICE, tmp_path / "out")
    assert not (tmp_path / "out/mondays.csv").exists()


def test_mondays_with_no_feasible_plan_name_none(fit):
    mondays = coming_mondays(replace(OFFICE, profit=0), fit)
    assert mondays.table.plan.isna().all()
    assert "but no plan has a 90% chance" in recommendation(mondays.table)
    assert "likely to make a loss" in mondays.deciding.details()[0]


def test_a_plan_without_protective_equipment_comes_with_the_safer_one(fit):
    advice = coming_mondays(replace(OFFICE, profit=3), fit).deciding  # It cannot pay for masks.
    assert advice.best["mean_net_profit"] > 0 and "protective" not in advice.best["in_words"]
    assert re.search("far safer. Protective equipment.*a net loss", advice.details()[-1])


def test_settings_take_the_names_that_the_report_shows(tmp_path):
    names = 'A = ["Protective equipment", "fever checks"]\nB = ["ppe", 5]'
    (tmp_path / "a.toml").write_text(f"[plans]\n{names}")
    assert read_workplace(tmp_path / "a.toml").plans == {"A": (2, 5), "B": (2, 5)}
