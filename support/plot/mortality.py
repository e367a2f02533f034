"""Catch curves."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from support.mortality import CatchCurve
from support.plot.theme import AGE, Ax, finish, panels, style, themed


@themed
def catch_curve(fit: CatchCurve, *, ax: Ax = None) -> Figure:
    """The catch at the ages that were used, and the fitted line."""
    (axes,) = panels(ax=ax)
    axes.plot(fit.catch[fit.catch > 0], "o", color="black", label="Catch")
    axes.plot(fit.fitted, label=f"Z = {fit.z:.3g}", **style(0))
    return finish([axes], AGE, "Fish (log scale)", log=True)


@themed
def catch_curves(
    catches: Mapping[str, pd.Series], fits: Mapping[str, pd.DataFrame], *, ax: Ax = None
) -> Figure:
    """Catch at age on a log scale, with a line for each row of `fits`, from `catch_curves`."""
    grid = panels(list(catches), share_y=False, ax=ax)
    for axes, (name, catch) in zip(grid, catches.items(), strict=False):
        catch = catch[catch > 0]
        axes.plot(catch, "o", color="black", label="Catch")
        for fit in fits[name].dropna(subset="z").itertuples():
            limb, paper = catch.loc[fit.first_age : fit.last_age], fit.method == "paper"
            ages = limb.index.to_numpy()
            line = np.exp(np.log(limb).mean() - fit.z * (ages - ages.mean()))
            axes.plot(
                ages, line, label=f"{'With' if paper else 'Without'} a plus group", **style(paper)
            )
    return finish(grid, AGE, "Fish (log scale)", log=True)
