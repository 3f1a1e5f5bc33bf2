"""Tables as CSV text."""

import pandas as pd


def _inert(value: object) -> object:
    """A leading apostrophe stops a spreadsheet from running a name such as =1+1."""
    risky = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if risky else value


def csv_text(table: pd.DataFrame, digits: int = 6) -> str:
    def number(value: float) -> str:
        return f"{value:.0f}" if abs(value) >= 10 ** (digits - 1) else f"{value:.{digits}g}"

    words = table.select_dtypes(exclude=["number", "datetime", "bool"])
    safe = table.assign(**{name: words[name].map(_inert) for name in words})
    return safe.to_csv(index=False, float_format=number, lineterminator="\n")
