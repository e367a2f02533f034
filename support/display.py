"""Numbers rounded for people, and results that show as tables in Jupyter."""

from html import escape
from typing import Any

import numpy as np
import pandas as pd


class Tabular:
    """A result that Jupyter shows as its `table`."""

    def _repr_html_(self: Any) -> str:
        table = self.table() if callable(self.table) else self.table
        title = repr(self) if len(repr(self)) < 160 else type(self).__name__
        return f"<p>{escape(title)}</p>{table.to_html(max_rows=60, float_format='{:.4g}'.format)}"


def places_for(size: float, digits: int) -> int:
    """The decimals, at most six, that show a number of this size to so many significant digits."""
    if not 0 < size < np.inf:
        return 0
    return int(np.clip(digits - 1 - np.floor(np.log10(size)), 0, 6))


def number(value: float, digits: int = 4, decimals: int | None = None) -> str:
    """A number to so many significant digits, or decimals."""
    if pd.isna(value):
        return "–"
    if np.isinf(value):
        return "∞" if value > 0 else "−∞"
    places = places_for(abs(value), digits) if decimals is None else decimals
    text = f"{value:.2e}" if abs(value) >= 1e12 else f"{value:z,.{places}f}"
    return text.replace("-", "−")


def p_value(p: float) -> str:
    """A p-value for a table."""
    return "<0.001" if p < 0.001 else number(p, decimals=3)


def p_clause(p: float) -> str:
    """A p-value for a sentence."""
    return "p < 0.001" if p < 0.001 else f"p = {p_value(p)}"
