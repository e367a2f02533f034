"""Empirical length-at-age."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure

from support.length_at_age import OBSERVED
from support.plot.theme import Ax, bars, finish, panels, themed, titled


@themed
def length_at_age(
    tables: pd.DataFrame | Mapping[str, pd.DataFrame],
    curve: pd.Series | None = None,
    unit: str = "mm",
    *,
    ax: Ax = None,
) -> Figure:
    """Mean ± SD at age from `fill_length_at_age`. Filled means have their own symbol."""
    tables = titled(tables)
    grid = panels(list(tables), ax=ax)
    for axes, table in zip(grid, tables.values(), strict=False):
        if curve is not None:
            axes.plot(curve, color="black", linewidth=0.9, label=str(curve.name))
        own = table["mean_source"].str.startswith(OBSERVED)
        for i, (label, rows) in enumerate({"Observed": table[own], "Filled": table[~own]}.items()):
            if len(rows):
                bars(axes, rows.index, rows["filled_mean"], rows["filled_sd"], i, label)
        replaced = table.loc[~own, "mean"].dropna()
        if len(replaced):
            axes.plot(replaced, "x", color="#555555", label="Replaced")
    return finish(grid, "Calendar age (years)", f"Length ({unit})")


@themed
def landings_bias(
    tables: pd.DataFrame | Mapping[str, pd.DataFrame], unit: str = "mm", *, ax: Ax = None
) -> Figure:
    """The mean residual of a landings curve at each age, from `landings_residuals`."""
    tables = titled(tables)
    grid = panels(list(tables), ax=ax)
    for axes, table in zip(grid, tables.values(), strict=False):
        axes.axhline(0, color="black", linewidth=1, label="Empirical means")
        bars(axes, table.index, table["bias"], 2 * table["se"], 1, "Landings curve, ± 2 SE")
    return finish(grid, "Calendar age (years)", f"Mean residual ({unit})")
