import ast

import matplotlib as mpl
import pandas as pd

from helpers import ROOT
from sihc_paper.plots import epidemic, style

A_USERS_SETTINGS = {
    "text.usetex": True,
    "axes.facecolor": "black",
    "font.family": "serif",
    "savefig.bbox": "tight",
    "savefig.transparent": True,
    "timezone": "America/Los_Angeles",
}


def test_a_users_matplotlibrc_changes_no_figure():
    dates = pd.date_range("2020-03-13", periods=73)

    def files():
        figure = epidemic.daily_cases(pd.DataFrame({"state": "A", "date": dates, "new_cases": 5}))
        style.stamp(figure, "simulated")
        return [style.render(figure, kind, dpi=50) for kind in ("png", "pdf")]

    ours = files()
    with mpl.rc_context(A_USERS_SETTINGS):
        assert files() == ours
        assert mpl.rcParams["text.usetex"]


def test_whatever_returns_a_figure_is_styled():
    drawing = [
        node
        for folder in ("lib", "extensions")
        for path in (ROOT / folder).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.FunctionDef)
        and node.returns
        and ast.unparse(node.returns) == "Figure"
        and not node.name.startswith("_")
    ]
    assert len(drawing) > 30
    assert not [
        x.name
        for x in drawing
        if not {"styled", "by_pages"} & {*map(ast.unparse, x.decorator_list)}
    ]
