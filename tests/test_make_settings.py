"""Each setting of make that the manual shows has its effect."""

import os
import re
import subprocess

import pytest

from helpers import ROOT
from sihc_ext import make_region

# For each setting: a target, a value, and what make must then run.
OF_MAKE = {
    "DATA": ("paper", "simulated", "build/simulated/report.html"),
    "JOBS": ("paper", "7", "-j7"),
    "SYSTEM_PYTHON": (".venv/installed", "python3.99", "python3.99 -m venv"),
}
# What the notebook of `make region` must be given for each of its settings.
OF_REGION = {
    "FILE": ("my cases.csv", "my cases.csv'"),
    "REGION": ("Ōsaka", "'region': 'Ōsaka'"),
    "POPULATION": ("123", "'population': 123"),
    "MODEL": ("paper", "'model': 'paper'"),
    "OPTIONS": ("--counts daily", "'counts': 'daily'"),
    "OUT": ("elsewhere", "elsewhere'"),
    "REOPEN": ("2020-06-01 2020-06-08", "'reopen': ['2020-06-01', '2020-06-08']"),
} | {
    x: ("2020-04-01", f"'{x.lower()}': '2020-04-01'")
    for x in ("INTERVENTION", "START", "END", "UNTIL")
}


def make(*arguments):
    """With a stand-in for Python, which prints its arguments and what make has passed to it."""
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("MAKE", "SIHC_", "DATA"))}
    stand_in = """PYTHON=sh -c 'echo "$$*"; env | grep ^SIHC_MAKE_' python"""
    command = ["make", "--old-file=data/raw/VERIFIED", stand_in, "INSTALLED=", *arguments]
    return subprocess.check_output(command, cwd=ROOT, env=kept, text=True)


@pytest.mark.parametrize("name", [*OF_MAKE, "SCHEDULER", *OF_REGION])
def test_a_make_setting_has_its_effect(name, monkeypatch):
    if name in OF_MAKE:
        target, value, effect = OF_MAKE[name]
        assert effect in make("-n", "-B", "DATA=real", target, f"{name}={value}")
    elif name == "SCHEDULER":
        assert "-r scheduler tcp://a:1" in make("states", "SCHEDULER=tcp://a:1")
    else:
        value, effect = OF_REGION[name]
        passed = make("region", "FILE=a.csv", "POPULATION=9", f"{name}={value}")
        for variable, text in re.findall(r"^(SIHC_MAKE_\w+)=(.*)", passed, re.M):
            monkeypatch.setenv(variable, text)
        assert effect in str(make_region._parameters()[0])
