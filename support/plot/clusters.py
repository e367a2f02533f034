"""What samples taken by trip are worth."""

import pandas as pd
from matplotlib.figure import Figure

from support.plot.theme import Ax, lines, scatter, themed
from support.reweighting import Reweighting


@themed
def effective_size(table: pd.DataFrame, *, ax: Ax = None) -> Figure:
    """Chih's Figure 16: effective sample size against fish measured, a line for each trip size."""
    titles = {"effective_n_mean": "Mean length", "effective_n_composition": "Length composition"}
    frames = {
        title: table.pivot_table(name, "n", "fish_per_trip").rename(
            columns="Up to {} a trip".format
        )
        for name, title in titles.items()
    }
    return lines(
        frames, "Fish measured", "Effective sample size", markers=True, share_y=False, ax=ax
    )


def dispersion(trips: pd.DataFrame, unit: str = "mm", *, ax: Ax = None) -> Figure:
    """Each trip's dispersion against its mean length, from `dispersion_index`."""
    x = f"Mean length of the trip ({unit})"
    return scatter(trips, ("mean", "dispersion"), x, "Dispersion index", ax)


def reweighting(result: Reweighting, unit: str = "mm", *, ax: Ax = None) -> Figure:
    """The lengths of the aged and of the measured fish, from `length_weights`."""
    counts = result.table[["otoliths", "lengths"]].set_axis(["Aged", "Measured"], axis=1)
    return lines(counts / counts.sum(), f"Length ({unit})", "Proportion", markers=True, ax=ax)
