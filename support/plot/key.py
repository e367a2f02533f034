"""Age-length keys, and the ages that they give."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from support.keys.key import AgeLengthKey
from support.plot.theme import COLOURS, Ax, finish, panels, split, themed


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
    for axes, table in zip(grid, tables.values(), strict=False):
        q = table.pivot(index="length", columns="age", values="proportion")
        width = np.diff(q.index)[0] if len(q) > 1 else 1
        box = (q.columns[0] - 0.5, q.columns[-1] + 0.5, q.index[0], q.index[-1] + width)
        image = axes.imshow(q, "Greys", vmin=0, vmax=1, origin="lower", aspect="auto", extent=box)
        if len(empty := table.loc[table["n"] == 0, "length"].unique()):
            axes.plot(
                np.full(len(empty), box[1]), empty + width / 2, "<", color=COLOURS[1], clip_on=False
            )
        axes.grid(False)
    everything = pd.concat(tables)["length"]
    grid[0].set_ylim(everything.min(), everything.max() + width)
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
        lower, upper = table.get("lower", (p - reach).clip(lower=0)), table.get("upper", p + reach)
        axes.bar(table["age"], p, color="#a8cfe6")
        axes.plot(table["age"], p, "_", color=COLOURS[0])
        axes.vlines(table["age"], lower, upper, color="black", linewidth=1)
    return finish(grid, "Age (years); the last may be a plus group", "Proportion")
