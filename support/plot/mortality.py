"""Catch curves."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from support.mortality import CatchCurve
from support.plot.theme import AGE, Ax, finish, panels, style, themed

_LINES = {
    "weighted": "Weighted regression",
    "paper": "Regression with the plus group",
    "chapman_robson": "Chapman-Robson",
    "regression": "Plain regression",
    "poisson": "Poisson",
}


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
        catch, rows = catch[catch > 0], fits[name].dropna(subset="z")
        # The paper's regression alone runs on through the plus group, so it does not set the ages.
        spans = rows[rows["method"] != "paper"].head(1)[["first_age", "last_age"]].to_numpy()
        used = catch.index.isin([age for first, last in spans for age in range(first, last + 1)])
        axes.plot(catch[used], "o", color="black", label="Ages in the curve")
        axes.plot(catch[~used], "o", color="black", fillstyle="none", label="Other ages")
        for fit in rows.itertuples():
            limb = catch.loc[fit.first_age : fit.last_age]
            # The rows give only the slope. A regression passes through the mean of the logs, and
            # the other estimators keep the total catch.
            line = np.exp(-fit.z * (limb.index - limb.index[0]).to_numpy())
            if fit.method in ("regression", "paper"):
                line *= np.exp(np.log(limb / line).mean())
            else:
                line *= limb.sum() / line.sum()
            look = style(list(_LINES).index(fit.method))
            axes.plot(limb.index, line, label=_LINES[fit.method], **look)
    return finish(grid, AGE, "Fish (log scale)", log=True)
