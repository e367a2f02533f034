"""Growth curves and their residuals."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy.special import ndtri

from support.growth.compare import GroupFits
from support.growth.curves import mean_length
from support.growth.result import GrowthFit
from support.plot.theme import AGE, COLOURS, Ax, cloud, finish, panels, style, themed


def _marked(label: object, fit: GrowthFit) -> str:
    return f"{label} (doubtful fit)" if fit.doubtful else str(label)


@themed
def growth(
    fits: GrowthFit | Mapping[str, GrowthFit],
    unit: str = "mm",
    truth: Mapping[str, float] | None = None,
    *,
    ax: Ax = None,
) -> Figure:
    """A fit's fish, outliers, curve and bands. Given several by name, the others add a curve."""
    fits = {"Fitted curve": fits} if isinstance(fits, GrowthFit) else fits
    first = next(iter(fits.values()))
    fish, far = first.residuals(), first.outliers()
    ages = np.linspace(fish["age"].min(), fish["age"].max(), 200)
    (axes,) = panels(ax=ax)
    cloud(axes, fish["age"], fish["length"], "Fish")
    if len(far):
        axes.plot(far["age"], far["length"], "x", color="black", label="Outliers")
    band = first.bands(ages)
    axes.fill_between(
        ages,
        band["lower"],
        band["upper"],
        color=COLOURS[0],
        alpha=0.3,
        linewidth=0,
        label="95% band of the mean",
    )
    for side in ("fish_lower", "fish_upper"):
        axes.plot(
            ages, band[side], color=COLOURS[0], linestyle=":", linewidth=1, label="95% of fish"
        )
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
    axes.set_ylim(min(0.0, float(first.predict(ages[0]))), 1.08 * fish["length"].max())
    return finish([axes], AGE, f"Length ({unit})")


@themed
def groups(fits: GroupFits | Mapping[Any, GrowthFit], unit: str = "mm", *, ax: Ax = None) -> Figure:
    """Each group's curve over its own ages, with its confidence band unless it is doubtful."""
    fits = fits.fits if isinstance(fits, GroupFits) else fits
    (axes,) = panels(ax=ax)
    for i, (name, fit) in enumerate(fits.items()):
        age = fit.residuals()["age"]
        band = fit.bands(np.linspace(age.min(), age.max(), 100))
        axes.plot(band["mean"], label=_marked(name, fit), markevery=12, **style(i, len(fits) > 4))
        if not fit.doubtful:
            axes.fill_between(
                band.index,
                band["lower"],
                band["upper"],
                color=style(i)["color"],
                alpha=0.15,
                linewidth=0,
            )
    return finish([axes], AGE, f"Mean length ({unit})")


@themed
def residuals(fit: GrowthFit, *, ax: Ax = None) -> Figure:
    """Residuals that allow for truncation: against age, and against the normal."""
    table = fit.residuals()
    grid = (by_age, normal) = panels([_marked("By age", fit), "Against the normal"], ax=ax)
    cloud(by_age, table["age"], table["quantile"])
    means = table.groupby(table["age"] // 1)[["age", "quantile"]].mean()
    by_age.plot(
        means["age"], means["quantile"], label="Mean at each age", **style(1, True, line=False)
    )
    by_age.axhline(0, color="black", linewidth=0.8, label="Expected")
    by_age.set_xlabel(AGE)
    cloud(normal, ndtri((np.arange(len(table)) + 0.5) / len(table)), np.sort(table["quantile"]))
    normal.axline((0, 0), slope=1, color="black", linewidth=0.8)
    normal.set_xlabel("Normal quantile")
    return finish(grid, "", "Quantile residual")
