"""Copies of the repository, in which a test can edit the sources and run make."""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager

from helpers import ROOT


def copy_of_the_repository(tmp_path_factory):
    """It has no data, and no results but the expected numbers."""
    root = tmp_path_factory.mktemp("parent") / "a copy"
    for folder in ("lib", "extensions", "notebooks", "examples"):
        shutil.copytree(ROOT / folder, root / folder, ignore=shutil.ignore_patterns("__pycache__"))
    (root / "data/processed").mkdir(parents=True)
    for file in ("Makefile", "pyproject.toml", "data/processed/expected.csv"):
        shutil.copy(ROOT / file, root / file)
    return root


def run(root, *command, **settings):
    inherited = {
        k: v
        for k, v in os.environ.items()
        if not k.startswith(("MAKE", "SIHC_DATA")) and k not in ("DATA", "SEED")
    }
    settings |= {
        "PYTHONPATH": os.pathsep.join(str(root / x) for x in ("lib", "notebooks", "extensions")),
        "SIHC_CONDA": "1",
    }
    return subprocess.run(
        command, cwd=root, env=inherited | settings, capture_output=True, text=True
    )


def make(root, *arguments, **settings):
    return run(root, "make", f'PYTHON="{sys.executable}"', *arguments, **settings)


@contextmanager
def edited(path, right, wrong):
    original = path.read_text()
    assert original.count(right) == 1
    path.write_text(original.replace(right, wrong))
    try:
        yield
    finally:
        path.write_text(original)
