"""Proportion mature, or male."""

import numpy as np
from matplotlib.figure import Figure

from support.maturity import MaturityFit
from support.plot.theme import AGE, COLOURS, Ax, finish, panels, style, themed


@themed
def maturity(
    fit: MaturityFit, x: str = AGE, y: str = "Proportion mature", *, ax: Ax = None
) -> Figure:
    """The curve with its band, and the observed proportions. `x` and `y` label the axes."""
    (axes,) = panels(ax=ax)
    classes = fit.data["x"]
    if classes.nunique() > 40:  # too many to show, so gather them into 30 classes
        least, most = fit.span
        classes = (classes - least) // ((most - least) / 29.9)
    groups = fit.data.groupby(classes.to_numpy())
    seen = groups.mean()
    area = 10 + 70 * np.sqrt(groups.size() / groups.size().max())
    axes.scatter(seen["x"], seen["y"], area, "#666666", linewidths=0, label="Observed")
    band = fit.bands(np.linspace(*fit.span, 400))
    axes.plot(band["fitted"], label="Fitted", **style(0))
    if not fit.separated:
        limits = band["lower"], band["upper"]
        axes.fill_between(
            band.index, *limits, color=COLOURS[0], alpha=0.3, linewidth=0, label="95% band"
        )
    axes.set_ylim(-0.04, 1.04)
    return finish([axes], x, y)
