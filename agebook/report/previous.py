"""Set the previous assessment's values beside the study's, in a table and on its figures."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from agebook.files.values import fold
from agebook.report import estimates
from agebook.study import Results
from support.growth.curves import mean_length
from support.plot.theme import add_line

#: These have no true zero, or are ages near it, so a change in percent would mean nothing.
_NO_RATIO = ("t0", "a")


def table(results: Results) -> pd.DataFrame:
    """A row for each previous value. One that the study does not estimate keeps its row."""
    ours = {
        (one.key, None if one.group is None else fold(str(one.group))): (name, one)
        for name in results.reported
        for one in estimates.every(results, name)
    }
    rows = []
    for previous in results.study.previous:
        for key, value in previous.values(results.study.length_unit).items():
            group = previous.group and fold(previous.group)
            if (key, group) not in ours:
                what = previous.entries()[key].description.removesuffix(".")
                what += f" ({previous.group})" if group else ""
                rows.append((what, previous.name, f"{value:g}", "not estimated", "–", "–"))
                continue
            name, one = ours[key, group]
            change = "–" if key in _NO_RATIO or value <= 0 else f"{one.value / value - 1:+z.0%}"
            what, shown = estimates.quantity(results, name, one), one.shown(one.value)
            change = change.replace("-", "−")
            rows.append((what, previous.name, one.shown(value), shown, one.interval or "–", change))
    names = ["Quantity", "Source", "Previous", "This study", "95% interval", "Change"]
    found = pd.DataFrame(rows, columns=names)
    if found["Source"].nunique() > 1:
        return found
    return found.drop(columns="Source").rename(columns={"Previous": found["Source"].max()})


def _given(results: Results, *keys: str) -> Iterator[tuple[str, list[float]]]:
    """The name and the values of each previous assessment, or group of one, that has these."""
    for previous in results.study.previous:
        values = previous.values(results.study.length_unit)
        if values.keys() >= set(keys):
            name = f"{previous.name}, {previous.group}" if previous.group else previous.name
            yield name, [values[key] for key in keys]


def _across(figure: Figure) -> np.ndarray:
    least, most = figure.axes[0].dataLim.intervalx
    return np.linspace(least, most, 100)


def on_growth(figure: Figure, results: Results) -> Figure:
    for i, (name, (linf, k, t0)) in enumerate(_given(results, "linf", "k", "t0")):
        ages = _across(figure)
        add_line(figure, ages, mean_length({"linf": linf, "k": k, "t0": t0}, ages), name, i)
    return figure


def on_weight(figure: Figure, results: Results) -> Figure:
    for i, (name, (a, b)) in enumerate(_given(results, "a", "b")):
        add_line(figure, _across(figure), a * _across(figure) ** b, name, i)
    return figure


def on_ogive(figure: Figure, results: Results, key: str) -> Figure:
    """An upright line at the previous midpoint, whose `key` is such as a50."""
    for i, (name, (midpoint,)) in enumerate(_given(results, key)):
        add_line(figure, [midpoint, midpoint], [0, 1], f"{name}: {key[-3:].upper()}", i)
    return figure


def on_natural_mortality(figure: Figure, results: Results) -> Figure:
    for i, (name, (m,)) in enumerate(_given(results, "m")):
        add_line(figure, _across(figure)[[0, -1]], [m, m], name, i)
    return figure
