"""The generation time and the delay, as users give them."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sihc
from sihc_ext.common.lags import mean_days, sd_days
from sihc_ext.rt.timing import distribution

WEIGHTS = [0, 0.1, 0.25, 0.3, 0.2, 0.1, 0.05]


def lines(pattern, first=0, weights=WEIGHTS):
    return "".join(pattern.format(k, x) + "\n" for k, x in enumerate(weights, first))


def row(pattern, mark=","):
    return mark.join(pattern.format(k, x, k + 1) for k, x in enumerate(WEIGHTS)) + "\n"


def read(tmp_path, text, name="generation"):
    (tmp_path / "si.csv").write_text(text)
    return distribution(name, None, None, tmp_path / "si.csv")


@pytest.mark.parametrize("name", ["generation", "delay"])
@pytest.mark.parametrize(
    ("mean", "sd"), [(3.96, 4.75), (1.5, 1), (2.5, 1.2), (3, 3), (22.4, 6.1), (5, 0.1)]
)
def test_a_gamma_keeps_its_mean_and_sd(name, mean, sd):
    found = distribution(name, mean, sd, None)
    assert (found.sum(), mean_days(found), sd_days(found)) == pytest.approx((1, mean, sd))
    assert name == "delay" or found[0] == 0


def test_an_sd_that_whole_days_cannot_give():
    assert distribution("generation", 5.5, 0.1, None)[5:] == pytest.approx([0.5, 0.5])
    with pytest.raises(sihc.InputError, match="--generation-sd 10 is too large"):
        distribution("generation", 1.1, 10, None)


SPELLINGS = {
    "row": row("{1}"),
    "row with decimal commas": row("{1}", ";").replace(".", ","),
    "row with spaces": row("{1}", " "),
    "row under a title": "Serial interval\n" + row("{1}"),
    "row after its name": "si_distr," + row("{1}"),
    "column": lines("{1}"),
    "column with decimal commas": lines("{1}").replace(".", ","),
    "headed column": "si_distr\n" + lines("{1}"),
    "percent": lines("{1:.0%}"),
    "R's write.csv": '"","x"\n' + lines('"{}",{}', 1),
    "R's row names as decimals": ",x\n" + lines("{}.0,{}", 1),
    "R's row names last, with remarks": "x,,remark\n" + lines("{1},{0},ok", 1),
    "R's write.csv2": '"";"x"\n' + lines('"{}";{}', 1).replace(".", ","),
    "R's write.table": '"x"\n' + lines('"{}" {}', 1),
    "R's write": "0 0.1 0.25 0.3 0.2\n0.1 0.05\n",
    "R's one row": '"",' + row('"V{2}"') + '"1",' + row("{1}"),
    "EpiEstim's row": row("t{0}") + row("{1}"),
    "R's data frame": '"","day","probability"\n'
    + "".join(f'"{k + 1}",{k},{x}\n' for k, x in enumerate(WEIGHTS)),
    "pandas' series": ",0\n" + lines("{},{}"),
    "days without headings": lines("{},{}"),
    "days from 1": lines("{},{}", 1, WEIGHTS[1:]),
    "days across": "day," + row("{0}") + "probability," + row("{1}"),
    "other order and names": "Weight\tDays\n" + lines("{1}\t{0}"),
    "empty negative days": "day,probability\n" + lines("{},{}", -2, [0, 0, *WEIGHTS]),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_table_however_it_is_saved(spelling, tmp_path):
    assert read(tmp_path, SPELLINGS[spelling]) == pytest.approx(WEIGHTS)


@pytest.mark.parametrize("shape", [(1, -1), (-1, 1)])
def test_bare_weights_in_a_workbook_and_in_python(shape, tmp_path):
    table = pd.DataFrame(np.reshape(WEIGHTS, shape))
    table.to_excel(tmp_path / "si.xlsx", header=False, index=False)
    for source in (tmp_path / "si.xlsx", table, WEIGHTS, np.array(WEIGHTS), pd.Series(WEIGHTS)):
        assert distribution("generation", None, None, source) == pytest.approx(WEIGHTS)


def test_weight_on_day_zero_gives_the_r_of_the_whole_table(tmp_path):
    weights = np.diff(stats.gamma.cdf(np.arange(31) - 0.5, 1.8, scale=1.6))
    found = read(tmp_path, "day,probability\n" + lines("{},{}", 0, weights))
    assert weights[0] > 0.05 and found[0] == 0
    for rate in (-0.1, 0.1):
        whole, ours = (1 / (x @ np.exp(-rate * np.arange(len(x)))) for x in (weights, found))
        assert ours == pytest.approx(whole, abs=0.005)  # R is printed with two decimals.


def test_a_delay_may_start_on_day_zero(tmp_path):
    assert read(tmp_path, "0.5,0.3,0.2\n", "delay") == pytest.approx([0.5, 0.3, 0.2])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no numbers"),
        ("day,probability\n", "no numbers"),
        ("day,probability\n-1,0.2\n0,0\n4,0.8\n", "20.0% on negative days.*no generation time"),
        (lines("{1}", 0, WEIGHTS[1:]), "put a 0 before it"),
        (lines("{},{}", 1), "could be days, or only count rows"),
        ("week,probability\n1,0.5\n2,0.5\n", "columns day and probability"),
        ("day,probability\n1,0.5\n1,0.5\n", "once each"),
        ("0\n0.5\nNA\n0.5\n", "'NA' where a probability"),
        ("NA\n0\n0.5\n0.5\n", "'NA' where a probability"),
        ("0\n0.5\n\n0.5\n", "empty cell"),
        ("0,0.5,,0.5\n", "empty cell"),
        ("4\n7\n3\n5\n", "sum to 19"),
    ],
)
def test_a_refusal_names_the_file(text, message, tmp_path):
    with pytest.raises(sihc.InputError, match=rf"generation table .*si\.csv .*{message}"):
        read(tmp_path, text)


def test_a_missing_delay_table_is_named(tmp_path):
    with pytest.raises(sihc.InputError, match=r"delay table .*gone\.csv .*no such file"):
        distribution("delay", None, None, tmp_path / "gone.csv")
