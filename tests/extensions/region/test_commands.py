"""The command line, and `make region`, as a user runs them."""

import json
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import sihc
from helpers import ROOT
from sihc.errors import InputError
from sihc_ext.cli import main
from sihc_ext.region.answer.answer import Answer
from sihc_ext.region.answer.report import figures
from sihc_paper.folders import slug
from sihc_paper.simulation import Epidemic

PAPER = ["--model", "paper", "--intervention", "2020-03-20", "--population", "9,000,000"]
NAMES = [
    "=1+1",
    "<script>alert(1)</script>",
    "../x; echo $(shell touch made) `touch made` $\\oops$",
]


@pytest.fixture
def file(tmp_path):
    table = Epidemic().series(58).to_frame()
    pd.concat(table.assign(region=name) for name in NAMES).to_csv(tmp_path / "my cases.csv")
    return str(tmp_path / "my cases.csv")


@pytest.fixture
def plateau(tmp_path):
    """A sharp wave, then steady cases, which one fall in transmission cannot follow."""
    days = np.arange(73)
    daily = np.round(1500 * np.exp(-(((days - 20) / 7) ** 2)) + np.minimum(10 * days + 5, 300))
    table = pd.DataFrame({"date": pd.date_range("2020-03-13", periods=73), "new_cases": daily})
    table.to_csv(tmp_path / "plateau.csv")
    return str(tmp_path / "plateau.csv")


def make_region(*settings):
    environment = {k: v for k, v in os.environ.items() if not k.startswith("MAKE")}
    command = ["make", "region", "POPULATION=9000000", "MODEL=paper", "INTERVENTION=2020-03-20"]
    return subprocess.run(
        [*command, *settings], cwd=ROOT, env=environment, capture_output=True, text=True
    )


def test_help_imports_nothing_heavy():
    code = "import sys, sihc_ext.cli; sihc_ext.cli.parser(); print({'numpy', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_read(file, capsys):
    assert main(["read", file, "--region", "=1+1", "--end", "2020-03-13"]) == 0
    out, err = capsys.readouterr()
    assert out == "date,cases\n2020-03-13,50\n" and "cumulative" in err


@pytest.mark.parametrize(
    "extra", [["--region", "Nowhere"], ["--region", "=1+1", "--until", "2019-01-01"]]
)
def test_bad_input_exits_2_and_writes_nothing(file, tmp_path, capsys, extra):
    assert main(["fit", file, *PAPER, *extra, "--out", str(tmp_path / "out")]) == 2
    assert "sihc: " in capsys.readouterr().err and not (tmp_path / "out").exists()


def test_fit_writes_the_documented_files(file, tmp_path, capsys):
    reopen = ["--reopen", "2020-06-01", "2020-06-08"]
    assert main(["fit", file, *PAPER, "--region", "=1+1", *reopen, "--out", str(tmp_path)]) == 0
    out = capsys.readouterr().out
    assert all(x in out for x in ("index", "R(t)", "being under 20", "   2020-06-08\n"))
    for name, columns in {
        "parameters": "parameter,median,lower,upper,ess,r_hat",
        "trajectories": "date,quantity,median,lower,upper",
        "forecast": "reference_date,target,horizon,target_end_date,location,output_type,output_type_id,value",
    }.items():
        assert (tmp_path / f"{name}.csv").read_text().startswith(columns + "\n")
    forecast = pd.read_csv(tmp_path / "forecast.csv")
    assert len(forecast) == 4 * 23 and set(forecast.location) == {"'=1+1"}
    assert (forecast.reference_date[0], forecast.target_end_date[0]) == ("2020-05-09", "2020-05-16")
    assert forecast.groupby("horizon").value.is_monotonic_increasing.all()
    assert (tmp_path / "posterior.nc").exists() and (tmp_path / "overview.png").exists()


def test_a_misfit_warns_and_gives_no_safe_date(plateau, tmp_path, capsys):
    assert main(["fit", plateau, *PAPER, "--out", str(tmp_path)]) == 0
    out, err = capsys.readouterr()
    assert "does not fit" in err and "No safe date" in out and "being under 20" not in out
    assert make_region(f"FILE={plateau}", f"OUT={tmp_path}").returncode == 0
    page = (tmp_path / "report.html").read_text()
    assert "does not fit" in page and "being under 20" not in page


@pytest.mark.parametrize("name", NAMES[1:], ids=["script", "shell"])
def test_a_name_stays_text_in_make_and_html(file, tmp_path, name):
    result = make_region(f"FILE={file}", f"REGION={name}", f"OUT={tmp_path}")
    assert result.returncode == 0, result.stderr
    page = (tmp_path / "report.html").read_text()
    assert name in result.stdout and not (ROOT / "made").exists()
    assert "<script" not in page and 'src="http' not in page and page.count("data:image/png") == 2


def test_file_names_are_safe_and_distinct():
    slugs = {slug(name) for name in [*NAMES, "", "..", "a/b", "a b", "a-b", "New York"]}
    assert len(slugs) == 9 and "New-York" in slugs
    assert all(text[0].isalnum() and text.replace("-", "").isalnum() for text in slugs)


@pytest.mark.parametrize(
    ("extra", "weeks", "told"),
    [
        (["--start", "2020-02-04"], 52, True),
        (["--start", "2020-02-05"], 52, False),
        (["--start", "2020-01-01", "--weeks", "5"], 5, False),
        (["--start", "2020-01-01", "--model", "paper"], None, False),
    ],
)
def test_a_start_too_far_back_is_told(tmp_path, capsys, monkeypatch, extra, weeks, told):
    def stop(series, weeks=None, **_):
        raise InputError(f"{weeks} weeks")

    monkeypatch.setattr("sihc_ext.fitting.fit", stop)
    dates, file = pd.date_range("2020-01-01", "2021-02-03"), tmp_path / "long.csv"
    pd.DataFrame({"date": dates, "new_cases": 50 + dates.day}).to_csv(file, index=False)
    main(["fit", str(file), "--population", "9000000", *extra, "--out", str(tmp_path)])
    err = capsys.readouterr().err
    assert f"sihc: {weeks} weeks" in err and ("Only the last 52 weeks" in err) == told


def assert_all_marked(folder):
    assert "are invented" in (folder / "summary.txt").read_text()
    assert "are invented" in (folder / "report.html").read_text()
    assert "are invented" in sihc.load(folder / "posterior.nc").warnings[0]
    for path in folder.glob("*.csv"):
        assert pd.read_csv(path)["data"].eq("invented").all(), path


def test_the_example_needs_no_file_and_marks_every_output(tmp_path, capsys):
    assert main(["fit", "--example", "--out", str(tmp_path)]) == 0
    assert "chance of being under 20" in capsys.readouterr().out
    assert_all_marked(tmp_path)
    for figure in figures(Answer.of(sihc.load(tmp_path / "posterior.nc"))).values():
        assert "invented" in [text.get_text() for text in figure.texts]


def test_a_file_needs_its_population_and_is_not_the_example(file, tmp_path, capsys):
    assert main(["fit", file, "--out", str(tmp_path)]) == 2
    assert "--population" in capsys.readouterr().err
    for source in ([], [file, "--example"]):
        with pytest.raises(SystemExit, match="2"):
            main(["fit", *source, "--out", str(tmp_path)])
    assert "make region needs FILE." in make_region().stderr


def run_notebook_20(**parameters):
    cells = json.loads((ROOT / "notebooks/20_your_region.ipynb").read_text())["cells"]
    defaults, *steps = ("".join(x["source"]) for x in cells if x["cell_type"] == "code")
    exec(defaults, names := {})
    exec("\n".join(steps), names | parameters)


def test_notebook_20_lends_neither_its_population_nor_its_counts(file, tmp_path):
    with pytest.raises(InputError, match="population"):
        run_notebook_20(file=file)
    with pytest.raises(InputError, match="Ohio"):
        run_notebook_20(reading={"region": "Ohio"})
    run_notebook_20(out=str(tmp_path / "out"), fitting={"draws": 300})
    assert_all_marked(tmp_path / "out")


@pytest.mark.filterwarnings("error::sihc.FitWarning")
def test_notebook_20_advises_its_own_parameters(capsys):
    dates = pd.date_range("2023-01-01", periods=60)
    counts = np.append(np.random.default_rng(1).poisson(100, 59), 900)
    table = pd.DataFrame({"date": dates, "new_cases": counts})
    run_notebook_20(file=table, fitting={"population": 10**6, "draws": 300})
    out = capsys.readouterr().out
    assert 'fitting["incomplete_days"] = 0' in out and "--" not in out
