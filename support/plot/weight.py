"""The length-weight line, and conversions between types of length."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from support.conversions import ConversionFit
from support.plot.theme import Ax, cloud, finish, panels, style, themed, titled
from support.weight import WeightFit


@themed
def weight(
    fit: WeightFit, unit: str = "mm", weight_unit: str | None = "g", *, ax: Ax = None
) -> Figure:
    """The fish with their mean weight at length, and each fish's weight as a share of that."""
    name = f"Weight ({weight_unit})" if weight_unit else "Weight"
    line, ratios = panels([name, "Weight over the mean at its length"], share_y=False, ax=ax)
    length, lengths = fit.data["x"], np.linspace(*fit.span, 200)
    slip = fit.data.index.isin(fit.slips)
    for axes, y in ((line, fit.data["y"]), (ratios, fit.data["y"] / fit.predict(length))):
        cloud(axes, length, y, "Fish")
        if slip.any():
            axes.plot(length[slip], y[slip], "x", color="black", label="Likely recording errors")
    line.plot(lengths, fit.predict(lengths), label="Mean weight", **style(0))
    ratios.axhline(1, **style(0))
    return finish([line, ratios], f"Length ({unit})", "")


@themed
def conversion(
    fits: ConversionFit | Mapping[str, ConversionFit], unit: str = "mm", *, ax: Ax = None
) -> Figure:
    """The wanted length less the measured one, with the line. Given several, a panel for each."""
    grid = panels(list(titled(fits)), share_y=False, ax=ax)
    for axes, fit in zip(grid, titled(fits).values(), strict=False):
        cloud(axes, fit.data["x"], fit.data["y"] - fit.data["x"], "Fish")
        axes.plot(fit.span, fit.predict(fit.span) - fit.span, label="Line", **style(0))
    return finish(grid, f"Measured length ({unit})", f"Wanted less measured ({unit})")
