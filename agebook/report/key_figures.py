"""Figures for the chapter on Saul and Ingram's age-length key."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure

from support.plot.theme import bars, finish, panels, style, themed


@themed
def catch_at_age(strata: Mapping[str, pd.DataFrame]) -> Figure:
    """A panel for each stratum's proportions at age, drawn as percentages.

    Each frame is indexed by age, and has the key's `proportion` and `se_summed`, the proportion
    from the `inverted` curve, and the `truth`.
    """
    grid = panels(list(strata))
    for axes, table in zip(grid, strata.values(), strict=True):
        percent = 100 * table[["proportion", "se_summed", "inverted", "truth"]]
        axes.bar(percent.index, percent["truth"], color="#d5d5d5", label="True ages")
        axes.plot(percent["inverted"], label="Inverted curve", **style(1, markers=True))
        bars(axes, percent.index, percent["proportion"], percent["se_summed"], 0, "Key ± summed SE")
    return finish(grid, "Age (years); 10 is 10+", "Percentage of the catch")
