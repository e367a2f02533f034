"""The papers' own figures, and `support.plot` under the names that the chapters use."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.special import ndtr

from support import plot
from support.growth.curves import mean_length
from support.growth.likelihood import truncation
from support.growth.models import SdRegression
from support.growth.result import GrowthFit
from support.plot.hindcast import totals
from support.plot.theme import AGE, bars, finish, lines, panels, style, themed

Params = Mapping[str, float]

growth = plot.growth
length_at_age = plot.length_at_age
landings_bias = plot.landings_bias
key_grid = plot.key
catch_curves = plot.catch_curves
effective_sizes = plot.effective_size
hindcast = totals


def _normal(x: np.ndarray, mean: float, sd: float) -> np.ndarray:
    return np.exp(-0.5 * ((x - mean) / sd) ** 2) / (sd * np.sqrt(2 * np.pi))


def curves(sets: Mapping[str, Params], oldest: float) -> pd.DataFrame:
    """Mean length from age 0.5 on, with a column for each set of parameters, for `lines`."""
    ages = np.linspace(0.5, oldest, 120)
    return pd.DataFrame({name: mean_length(params, ages) for name, params in sets.items()}, ages)


@themed
def truncated_density(params: Params, age: float, limit: float) -> Figure:
    """Diaz's Figure 1: lengths at one age in the catch and in the landings."""
    mean, sd = float(mean_length(params, age)), params["sd"]
    x = np.linspace(mean - 4 * sd, mean + 4 * sd, 400)
    caught = _normal(x, mean, sd)
    landed = np.where(x >= limit, caught / ndtr((mean - limit) / sd), 0)
    figure = lines(pd.DataFrame({"Catch": caught, "Landings": landed}, x), "Length (mm)", "Density")
    shift = truncation(np.array(mean), sd, np.array(limit), np.array(np.inf))[1][0]
    for i, centre in enumerate([mean, mean + sd * float(shift)]):
        figure.axes[0].plot(centre, 0, markersize=9, **style(i, True))
        figure.axes[0].annotate(  # under the baseline, where no curve runs
            f"mean {centre:.0f}", (centre, 0), (0, -16), textcoords="offset points", ha="center"
        )
    figure.axes[0].set_ylim(bottom=-0.12 * landed.max())
    return figure


@themed
def densities_at_age(params: Params, ages: Sequence[int], limits: Mapping[str, float]) -> Figure:
    """Shertzer and Ostrowski's Figure 1: mid-year lengths at age, against the size limits."""
    grid = panels(["Mean length", "Spread at mid-year"], share_y=True)
    top, bottom = grid
    top.plot(curves({"": params}, 25), **style(0))
    top.set_xlabel(AGE)
    y = np.linspace(0, 1000, 300)
    for age in ages:
        density = _normal(y, float(mean_length(params, age + 0.5)), params["sd"])
        bottom.plot(age + 130 * density, y, **style(0))  # on its side, and about a year wide
    bottom.set_xlabel("Calendar age (years)")
    for i, (name, limit) in enumerate(limits.items(), 1):
        for axes in (top, bottom):
            axes.axhline(limit, label=name, **style(i))
    return finish(grid, "", "Length (mm)")


@themed
def landings_and_catch(
    fit: GrowthFit, fish: pd.DataFrame, limits: Sequence[float], oldest: float
) -> Figure:
    """Diaz's Figure 7: mean length in the catch, and in the landings under each limit."""
    ages = np.linspace(1, oldest, 100)
    (axes,) = panels()
    axes.plot(ages, fit.predict(ages), label="Catch", **style(0))
    for i, limit in enumerate(limits, 1):
        axes.plot(
            ages,
            fit.predict_landings(ages, limit),
            label=f"Landings, {limit:g} mm limit",
            **style(i),
        )
    young = fish[fish["age"] < oldest]
    half_years = young.groupby(young["age"] // 0.5)
    bars(
        axes,
        half_years["age"].mean(),
        half_years["length"].mean(),
        2 * half_years["length"].sem(),
        6,
        "Mean of simulated landings",
    )
    return finish([axes], AGE, "Mean length (mm)")


@themed
def sd_against_length(regressions: Mapping[str, SdRegression]) -> Figure:
    """Diaz's Figure 8: the SD of residuals against predicted length."""
    grid = panels(list(regressions))
    for axes, result in zip(grid, regressions.values(), strict=True):
        axes.plot(
            result.table["fitted"], result.table["sd"], "o", color="black", label="One year of age"
        )
        reach = np.array([0, result.table["fitted"].max()])
        axes.plot(reach, result.cv * reach, label="Line through the origin", **style(0))
    return finish(grid, "Predicted length (mm)", "SD of residuals (mm)")
