"""Age-length keys, and the ages that they give."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from support.errors import InputError
from support.keys.key import AgeLengthKey
from support.plot.theme import AGE, COLOURS, Ax, finish, panels, split, themed


def _strata(table: Any, first: str) -> Mapping[str, pd.DataFrame]:
    """A table split by the columns that stand before `first`, unless it is split already."""
    if isinstance(table, Mapping):
        return table
    return split(table, list(table.columns[: table.columns.get_loc(first)]))


@themed
def key(
    fit: AgeLengthKey | pd.DataFrame | Mapping[str, pd.DataFrame],
    unit: str = "mm",
    *,
    ax: Ax = None,
) -> Figure:
    """P(age | length class) as shades of grey, from a key or its table."""
    tables = _strata(fit.table() if isinstance(fit, AgeLengthKey) else fit, "length")
    grid = panels(list(tables), ax=ax)
    reach = []  # the least and greatest length of each panel
    for axes, table in zip(grid, tables.values(), strict=False):
        q = table.pivot(index="length", columns="age", values="proportion")
        # The last class may be open, and is drawn as wide as the one before it.
        last_width = q.index[-1] - q.index[-2] if len(q) > 1 else 1
        edges = np.append(q.index, q.index[-1] + last_width)
        ages = np.append(q.columns, q.columns[-1] + 1) - 0.5
        image = axes.pcolorfast(ages, edges, q.to_numpy(), cmap="Greys", vmin=0, vmax=1)
        empty = q.index.isin(table.loc[table["n"] == 0, "length"])
        if empty.any():  # mark the classes with no aged fish
            middles = (edges[1:] + edges[:-1])[empty] / 2
            axes.plot([ages[-1]] * len(middles), middles, "<", color=COLOURS[1], clip_on=False)
        axes.set_xlim(ages[0], ages[-1])
        reach += [edges[0], edges[-1]]
        axes.grid(False)
    grid[0].set_ylim(min(reach), max(reach))
    figure = finish(grid, "Age (years); the last may be a plus group", f"Length ({unit})")
    figure.colorbar(image, ax=grid, label="P(age | length class)", shrink=0.85)
    return figure


@themed
def age_composition(tables: pd.DataFrame | Mapping[str, pd.DataFrame], *, ax: Ax = None) -> Figure:
    """Proportions at age with 95% limits: the bootstrap's where there are any."""
    tables = _strata(tables, "age")
    grid = panels(list(tables), ax=ax)
    for axes, table in zip(grid, tables.values(), strict=False):
        p, reach = table["proportion"], 1.96 * table["se"]
        lower = table.get("lower", (p - reach).clip(lower=0))
        upper = table.get("upper", p + reach)
        axes.bar(table["age"], p, color="#a8cfe6")
        axes.plot(table["age"], p, "_", color=COLOURS[0])
        axes.vlines(table["age"], lower, upper, color="black", linewidth=1)
    return finish(grid, "Age (years); the last may be a plus group", "Proportion")


@themed
def age_bubbles(
    table: pd.DataFrame, by: str = "year", value: str = "proportion", ax: Ax = None
) -> Figure:
    """A bubble for each year and age, with its area in proportion to `value`.

    `table` has the columns `by`, age and `value`. A strong year class runs up a diagonal. If `by`
    holds labels and not years, they are spaced evenly, in the table's order.
    """
    if lacking := [name for name in (by, "age", value) if name not in table]:
        raise InputError(f"The table has no column '{lacking[0]}'.", "Check by and value.")
    table = table.dropna(subset=[by, "age"])
    if table.duplicated([by, "age"]).any():
        raise InputError(f"The table repeats an age within a {by}.", "Draw one stratum at a time.")
    table = table[table[value] > 0]
    if table.empty:
        raise InputError(f"No {value} is above zero.", "Check the table.")
    x, labels = pd.to_numeric(table[by], errors="coerce").to_numpy(float), None
    if np.isnan(x).any():
        x, labels = pd.factorize(table[by])
    age, largest = table["age"].to_numpy(float), table[value].max()

    (axes,) = panels(ax=ax)
    axes.set(xlim=(x.min() - 1, x.max() + 1), ylim=(age.min() - 0.9, age.max() + 0.9))
    # The largest bubble is a little wider than the room for one year or one age, in points.
    pixels = min(axes.bbox.width / (np.ptp(x) + 2), axes.bbox.height / (np.ptp(age) + 1.8))
    room = pixels * 72 / axes.figure.dpi
    area = np.clip(1.3 * room, 8, 26) ** 2 / largest
    look: dict[str, Any] = {"color": "#a8cfe6", "edgecolors": COLOURS[0], "linewidths": 0.6}
    axes.scatter(x, age, area * table[value].to_numpy(float), alpha=0.8, **look)
    for share in (1, 0.5, 0.1):  # the legend's scale
        size = float(f"{share * largest:.1g}")
        axes.scatter([], [], area * size, label=f"{size:,.10g}", **look)
    figure = finish([axes], by[:1].upper() + by[1:], AGE)
    legend = axes.get_legend() or figure.legends[0]
    legend.set_title(value[:1].upper() + value[1:].replace("_", " "))
    axes.yaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
    if labels is not None:
        axes.set_xticks(range(len(labels)), [str(label) for label in labels])
    elif np.ptp(x) < 10:  # or a tick could fall between two years
        axes.set_xticks(np.unique(x))
    return figure
