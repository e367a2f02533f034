"""The figures of Diaz, Porch and Ortiz that show the landed fish themselves."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from support.growth.result import GrowthFit
from support.plot.theme import AGE, bars, cloud, finish, panels, style, themed


@themed
def landings_with_sd(fit: GrowthFit, landed: pd.DataFrame, oldest: int) -> Figure:
    """Diaz's Figure 6: the mean ± SD of landed fish in each year of age, and the catch's curve."""
    (axes,) = panels()
    ages = np.linspace(0.5, oldest + 1, 100)
    axes.plot(ages, fit.predict(ages), label="Catch, predicted", **style(0))
    shown = landed[landed["age"] < oldest + 1]
    years = shown.groupby(shown["age"] // 1)
    length = years["length"]
    bars(axes, years["age"].mean(), length.mean(), length.std(), 1, "Simulated landings, ± 1 SD")
    return finish([axes], AGE, "Length (mm)")


@themed
def lengths_by_period(fish: pd.DataFrame, oldest: int) -> Figure:
    """Diaz's Figure 10: length against age in each period, with the period's minimum sizes."""
    periods = dict(list(fish[fish["age"] < oldest + 1].groupby("period")))
    grid = panels(list(periods))
    for axes, part in zip(grid, periods.values(), strict=True):
        cloud(axes, part["age"], part["length"], "Simulated fish")
        for limit in np.unique(part["min_size"]):
            axes.axhline(limit, label="Minimum size", linewidth=1, **style(1))
    return finish(grid, AGE, "Length (mm)")
