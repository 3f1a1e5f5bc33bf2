"""Numbers as they would be read aloud."""

import math
from typing import Any


def percent(probability: float) -> str:
    """No model is certain, so neither is its rounded chance."""
    return "<1%" if probability < 0.01 else ">99%" if probability > 0.99 else f"{probability:.0%}"


def count(value: float) -> str:
    """A whole number, to at most three figures."""
    return f"{round(value if abs(value) < 1000 else float(f'{value:.3g}')):,}"


def amount(value: float) -> str:
    """As `count`, with two figures for a small one."""
    if abs(value) >= 10:
        return count(value)
    return f"{float(f'{value:.2g}'):f}".rstrip("0").rstrip(".")


def points(value: float) -> str:
    """A percent as `count`, with a decimal under 1, so that a small cost is not read as none."""
    return count(value) if abs(value) >= 1 else f"{round(value, 1) or 0:g}"


def three_figures(value: float) -> str:
    return count(value) if abs(value) >= 100 else f"{value:.3g}"


def span(estimate: Any, form: Any = amount) -> str:
    """The 95% interval of anything that has a `lower` and an `upper`."""
    return f"({form(estimate['lower'])} to {form(estimate['upper'])})"


def with_span(estimate: Any, form: Any = amount) -> str:
    """The median and its interval, or the lower bound of an estimate that has nothing else."""
    if math.isnan(estimate["upper"]):
        return f"at least {form(estimate['lower'])}"
    return f"{form(estimate['median'])} {span(estimate, form)}"
