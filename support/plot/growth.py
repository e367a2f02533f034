"""Growth curves and their residuals."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import ndtri

from support.growth.compare import GroupFits
from support.growth.curves import mean_length
from support.growth.result import GrowthFit
from support.plot.theme import AGE, COLOURS, Ax, cloud, finish, panels, style, themed

#: Every fish is drawn at an age that has less than this share of them.
RARE_AGE = 0.005


def _marked(label: object, fit: GrowthFit) -> str:
    return f"{label} (doubtful fit)" if fit.doubtful else str(label)


@themed
def growth(
    fits: GrowthFit | Mapping[str, GrowthFit],
    unit: str = "mm",
    truth: Mapping[str, float] | None = None,
    *,
    at_age: pd.DataFrame | None = None,
    ax: Ax = None,
) -> Figure:
    """A fit's fish, outliers, curve and bands. Given several by name, the others add a curve.

    `at_age` has the columns age, hidden, model_lower and model_upper. It adds the range of the
    mean over distributions, and the share of each age that size limits kept out of the sample.
    """
    fits = {"Fitted curve": fits} if isinstance(fits, GrowthFit) else fits
    first = next(iter(fits.values()))
    fish, far = first.residuals(), first.outliers()
    ages = np.linspace(fish["age"].min(), fish["age"].max(), 200)
    (axes,) = panels(ax=ax)
    # Thinned and faded with the rest, the few fish of the oldest ages would vanish.
    rare = fish.groupby(fish["age"] // 1)["age"].transform("size") < len(fish) * RARE_AGE
    cloud(axes, fish["age"][~rare], fish["length"][~rare], "Fish")
    axes.plot(fish["age"][rare], fish["length"][rare], ".", color="#555555", alpha=0.7, mew=0, ms=5)
    if len(far):
        axes.plot(far["age"], far["length"], "x", color="black", label="Outliers")
    if not first.doubtful:  # its bands would mean nothing, and could fill the panel
        band = first.bands(ages)
        _shade(axes, band, COLOURS[0], 0.3, "95% band of the mean")
        for side in ("fish_lower", "fish_upper"):
            axes.plot(band[side], ":", color=COLOURS[0], linewidth=1, label="95% of fish")
    for i, (name, fit) in enumerate(fits.items()):
        axes.plot(ages, fit.predict(ages), label=_marked(name, fit), **style(i))
    if truth:
        axes.plot(
            ages,
            mean_length(truth, ages),
            color="black",
            linewidth=1,
            linestyle="-.",
            label="Truth",
        )
    top = 1.08 * fish["length"].max()
    axes.set_ylim(float(np.clip(first.predict(ages[0]), -0.2 * top, 0)), top)
    if at_age is not None:
        _unseen(axes, at_age.reset_index().query(f"{ages[0] // 1} <= age <= {ages[-1]}"))
    return finish([axes], AGE, f"Length ({unit})")


def _shade(axes: Axes, band: pd.DataFrame, colour: str, alpha: float, label: str = "") -> None:
    limits = band["lower"], band["upper"]
    axes.fill_between(band.index, *limits, color=colour, alpha=alpha, linewidth=0, label=label)


def _unseen(axes: Axes, table: pd.DataFrame) -> None:
    """A bar for the range over distributions at each age, and the share hidden along the top."""
    ranged = table[table["model_upper"] > table["model_lower"]]
    if len(ranged):
        low, high = ranged["model_lower"], ranged["model_upper"]
        look: dict[str, Any] = {"color": "black", "elinewidth": 1.2, "capsize": 3, "zorder": 3}
        label = "Range over distributions"
        axes.errorbar(
            ranged["age"], (low + high) / 2, (high - low) / 2, fmt="none", label=label, **look
        )
    hidden = table[table["hidden"] >= 0.005]  # less would be printed as 0%
    if len(hidden):
        hidden = hidden.iloc[:: int(np.ptp(axes.get_xlim()) // 18) + 1]  # as many as have room
        above = axes.secondary_xaxis("top")
        above.set_xticks(hidden["age"], [f"{share:.0%}" for share in hidden["hidden"]], fontsize=8)
        above.set_xlabel("Share of each age hidden by size limits", loc="left", fontsize=8.5)
        above.spines["top"].set_visible(False)


@themed
def groups(fits: GroupFits | Mapping[Any, GrowthFit], unit: str = "mm", *, ax: Ax = None) -> Figure:
    """Each group's curve over its own ages, with its confidence band unless it is doubtful."""
    fits = fits.fits if isinstance(fits, GroupFits) else fits
    (axes,) = panels(ax=ax)
    for i, (name, fit) in enumerate(fits.items()):
        age = fit.residuals()["age"]
        band = fit.bands(np.linspace(age.min(), age.max(), 100))
        axes.plot(
            band["mean"], label=_marked(name, fit), markevery=12, **style(i, markers=len(fits) > 4)
        )
        if not fit.doubtful:
            _shade(axes, band, style(i)["color"], 0.15)
    return finish([axes], AGE, f"Mean length ({unit})")


@themed
def residuals(fit: GrowthFit, *, ax: Ax = None) -> Figure:
    """Residuals that allow for truncation: against age, and against the normal."""
    table = fit.residuals()
    by_age, normal = panels([_marked("By age", fit), "Against the normal"], ax=ax)
    cloud(by_age, table["age"], table["quantile"])
    means = table.groupby(table["age"] // 1)[["age", "quantile"]].mean()
    by_age.plot(
        means["age"],
        means["quantile"],
        label="Mean at each age",
        **style(1, markers=True, line=False),
    )
    by_age.axhline(0, color="black", linewidth=0.8, label="Expected")
    by_age.set_xlabel(AGE)
    expected = ndtri((np.arange(len(table)) + 0.5) / len(table))
    cloud(normal, expected, np.sort(table["quantile"]))
    normal.axline((0, 0), slope=1, color="black", linewidth=0.8)
    normal.set_xlabel("Normal quantile")
    return finish([by_age, normal], "", "Quantile residual")
