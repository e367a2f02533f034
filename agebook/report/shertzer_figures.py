"""Shertzer and Ostrowski's curves for the landings, against their empirical means."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from support.growth.curves import mean_length
from support.plot.theme import bars, finish, panels, style, themed

CALENDAR_AGE = "Calendar age (years)"


@themed
def curves_and_means(
    curves: Mapping[str, Mapping[str, float]], tables: Mapping[str, pd.DataFrame]
) -> Figure:
    """Their Figures 6 and 10: each period's curve, with the `mean` ± `sd` of its table."""
    grid = panels(list(curves))
    for axes, (period, curve) in zip(grid, curves.items(), strict=True):
        table = tables[period]
        ages = np.linspace(table.index.min(), table.index.max(), 100)
        axes.plot(ages, mean_length(curve, ages), label="von Bertalanffy curve", **style(0))
        bars(axes, table.index, table["mean"], table["sd"], 1, "Empirical mean, ± 1 SD")
    return finish(grid, CALENDAR_AGE, "Length (mm)")


@themed
def mean_residuals(tables: Mapping[str, pd.DataFrame]) -> Figure:
    """Their Figures 7 and 11: the mean residual at `whole` ages ± 2 `se`, and at `mid_year`."""
    grid = panels(list(tables))
    for axes, table in zip(grid, tables.values(), strict=True):
        axes.axhline(0, color="black", linewidth=0.8)
        bars(axes, table.index, table["whole"], 2 * table["se"], 0, "Curve at whole ages, ± 2 SE")
        axes.plot(table["mid_year"], "x", color="#777777", label="Curve at mid-year")
    return finish(grid, CALENDAR_AGE, "Observed − predicted (mm)")
