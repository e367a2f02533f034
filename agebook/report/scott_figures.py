"""Figures of the hindcast chapter."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from support.plot import theme

#: How far apart, in years, the estimators of one decade are drawn.
APART = 2


@theme.themed
def spread(ratios: Mapping[str, pd.DataFrame]) -> Figure:
    """A panel for each table of `hindcast_trials.spread`: the medians, and 10% to 90% of them."""
    grid = theme.panels(list(ratios))
    for axes, table in zip(grid, ratios.values(), strict=True):
        for i, name in enumerate(table):
            by_decade = table[name].groupby("decade")
            low, middle, high = (by_decade.quantile(share) for share in (0.1, 0.5, 0.9))
            lengths = np.array([middle - low, high - middle])
            theme.bars(axes, middle.index + APART * (i - 0.5), middle, lengths, i, name)
        axes.axhline(1, color="black", linewidth=0.8)
    figure = theme.finish(grid, "Decade", "Hindcast / true catch (log scale)", log=True)
    for axes in grid:
        axes.set_xticks(middle.index, [f"{decade}s" for decade in middle.index])
    return figure
