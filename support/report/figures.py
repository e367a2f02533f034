"""The figures that the chapters and a study's report have in common, and the papers' own."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.special import ndtr, ndtri

from support import columns
from support.growth.curves import mean_length
from support.growth.likelihood import truncation
from support.growth.models import SdRegression
from support.growth.result import GrowthFit
from support.length_at_age import OBSERVED
from support.report.charts import COLOURS, bars, cloud, finish, lines, panels, style

AGE = "Age (years)"
Params = Mapping[str, float]


def _marked(label: object, fit: GrowthFit) -> str:
    return f"{label} (doubtful fit)" if fit.doubtful else str(label)


def _normal(x: np.ndarray, mean: float, sd: float) -> np.ndarray:
    return np.exp(-0.5 * ((x - mean) / sd) ** 2) / (sd * np.sqrt(2 * np.pi))


def split(table: pd.DataFrame, by: Sequence[str]) -> dict[str, pd.DataFrame]:
    """A table's parts, by the name of their stratum."""
    if not by:
        return {"": table}
    groups = table.groupby(list(by), dropna=False, sort=False)
    return {columns.stratum_name(dict(zip(by, key, strict=True))): part for key, part in groups}


def curves(sets: Mapping[str, Params], oldest: float) -> pd.DataFrame:
    """Mean length from age 0.5 on, with a column for each set of parameters, for `lines`."""
    ages = np.linspace(0.5, oldest, 120)
    return pd.DataFrame({name: mean_length(params, ages) for name, params in sets.items()}, ages)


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
        figure.axes[0].annotate(
            f"mean {centre:.0f}", (centre, 0), (0, 9), textcoords="offset points", ha="center"
        )
    return figure


def densities_at_age(params: Params, ages: Sequence[int], limits: Mapping[str, float]) -> Figure:
    """Shertzer and Ostrowski's Figure 1: mid-year lengths at age, against the size limits."""
    figure, (top, bottom) = panels(["Mean length", "Spread at mid-year"], share_y=True)
    top.plot(curves({"": params}, 25), **style(0))
    top.set_xlabel(AGE)
    y = np.linspace(0, 1000, 300)
    for age in ages:
        bottom.plot(
            age + 130 * _normal(y, float(mean_length(params, age + 0.5)), params["sd"]),
            y,
            **style(0),
        )
    bottom.set_xlabel("Calendar age (years)")
    for i, (name, limit) in enumerate(limits.items(), 1):
        for axes in (top, bottom):
            axes.axhline(limit, label=name, **style(i))
    return finish(figure, "", "Length (mm)")


def growth(fits: Mapping[str, GrowthFit], unit: str = "mm", truth: Params | None = None) -> Figure:
    """The first fit's fish, outliers and bands, with every fit's curve."""
    first = next(iter(fits.values()))
    fish, far = first.residuals(), first.outliers()
    ages = np.linspace(fish["age"].min(), fish["age"].max(), 200)
    figure, (axes,) = panels()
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
    return finish(figure, AGE, f"Length ({unit})")


def group_curves(fits: Mapping[Any, GrowthFit], unit: str = "mm") -> Figure:
    """Each group's curve over its own ages, with its confidence band unless it is doubtful."""
    figure, (axes,) = panels()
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
    return finish(figure, AGE, f"Mean length ({unit})")


def residuals(fit: GrowthFit) -> Figure:
    """Residuals that allow for truncation: against age, and against the normal."""
    table = fit.residuals()
    figure, (by_age, normal) = panels([_marked("By age", fit), "Against the normal"])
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
    return finish(figure, "", "Quantile residual")


def landings_and_catch(
    fit: GrowthFit, fish: pd.DataFrame, limits: Sequence[float], oldest: float
) -> Figure:
    """Diaz's Figure 7: mean length in the catch, and in the landings under each limit."""
    ages = np.linspace(1, oldest, 100)
    figure, (axes,) = panels()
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
    return finish(figure, AGE, "Mean length (mm)")


def sd_against_length(regressions: Mapping[str, SdRegression]) -> Figure:
    """Diaz's Figure 8: the SD of residuals against predicted length."""
    figure, grid = panels(list(regressions))
    for axes, result in zip(grid, regressions.values(), strict=True):
        axes.plot(
            result.table["fitted"], result.table["sd"], "o", color="black", label="One year of age"
        )
        reach = np.array([0, result.table["fitted"].max()])
        axes.plot(reach, result.cv * reach, label="Line through the origin", **style(0))
    return finish(figure, "Predicted length (mm)", "SD of residuals (mm)")


def length_at_age(
    tables: Mapping[str, pd.DataFrame], curve: pd.Series | None = None, unit: str = "mm"
) -> Figure:
    """Mean ± SD at age from `fill_length_at_age`. Filled means have their own symbol."""
    figure, grid = panels(list(tables))
    for axes, table in zip(grid, tables.values(), strict=False):
        if curve is not None:
            axes.plot(curve, color="black", linewidth=0.9, label=str(curve.name))
        own = table["mean_source"].str.startswith(OBSERVED)
        for i, (label, rows) in enumerate({"Observed": table[own], "Filled": table[~own]}.items()):
            if len(rows):
                bars(axes, rows.index, rows["filled_mean"], rows["filled_sd"], i, label)
        if len(replaced := table.loc[~own, "mean"].dropna()):
            axes.plot(replaced, "x", color="#555555", label="Replaced")
    return finish(figure, "Calendar age (years)", f"Length ({unit})")


def landings_bias(tables: Mapping[str, pd.DataFrame], unit: str = "mm") -> Figure:
    """The mean residual of a landings curve at each age, from `landings_residuals`."""
    figure, grid = panels(list(tables))
    for axes, table in zip(grid, tables.values(), strict=False):
        axes.axhline(0, color="black", linewidth=1, label="Empirical means")
        bars(axes, table.index, table["bias"], 2 * table["se"], 1, "Landings curve, ± 2 SE")
    return finish(figure, "Calendar age (years)", f"Mean residual ({unit})")


def key_grid(tables: Mapping[str, pd.DataFrame], unit: str = "mm") -> Figure:
    """P(age | length class) as shades of grey, from `AgeLengthKey.table`."""
    figure, grid = panels(list(tables))
    for axes, table in zip(grid, tables.values(), strict=False):
        q = table.pivot(index="length", columns="age", values="proportion")
        width = np.diff(q.index)[0] if len(q) > 1 else 1
        box = (q.columns[0] - 0.5, q.columns[-1] + 0.5, q.index[0], q.index[-1] + width)
        image = axes.imshow(q, "Greys", vmin=0, vmax=1, origin="lower", aspect="auto", extent=box)
        if len(empty := table.loc[table["n"] == 0, "length"].unique()):
            axes.plot(
                np.full(len(empty), box[1]), empty + width / 2, "<", color=COLOURS[1], clip_on=False
            )
        axes.grid(False)
    everything = pd.concat(tables)["length"]
    grid[0].set_ylim(everything.min(), everything.max() + width)
    finish(figure, "Age (years); the last may be a plus group", f"Length ({unit})")
    figure.colorbar(image, ax=grid, label="P(age | length class)", shrink=0.85)
    return figure


def age_composition(tables: Mapping[str, pd.DataFrame]) -> Figure:
    """Proportions at age with 95% limits: the bootstrap's where there are any."""
    figure, grid = panels(list(tables))
    for axes, table in zip(grid, tables.values(), strict=False):
        p, reach = table["proportion"], 1.96 * table["se"]
        lower, upper = table.get("lower", (p - reach).clip(lower=0)), table.get("upper", p + reach)
        axes.bar(table["age"], p, color="#a8cfe6")
        axes.plot(table["age"], p, "_", color=COLOURS[0])
        axes.vlines(table["age"], lower, upper, color="black", linewidth=1)
    return finish(figure, "Age (years); the last may be a plus group", "Proportion")


def catch_curves(catches: Mapping[str, pd.Series], fits: Mapping[str, pd.DataFrame]) -> Figure:
    """Catch at age on a log scale, with a line for each row of `fits`, from `catch_curves`."""
    figure, grid = panels(list(catches), share_y=False)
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
    return finish(figure, AGE, "Fish (log scale)", log=True)


def effective_sizes(table: pd.DataFrame) -> Figure:
    """Chih's Figure 16: effective sample size against fish measured, a line for each trip size."""
    titles = {"effective_n_mean": "Mean length", "effective_n_composition": "Length composition"}
    frames = {
        title: table.pivot_table(name, "n", "fish_per_trip").rename(
            columns="Up to {} a trip".format
        )
        for name, title in titles.items()
    }
    return lines(frames, "Fish measured", "Effective sample size", markers=True, share_y=False)


def hindcast(
    totals: Mapping[str, pd.DataFrame],
    observed: pd.Series,
    unit: str,
    truth: pd.Series | None = None,
) -> Figure:
    """Hindcasts from `Hindcast.predict`, beside the observed totals."""
    figure, grid = panels(list(totals))
    for axes, table in zip(grid, totals.values(), strict=True):
        axes.fill_between(
            table.index,
            table["lower"],
            table["upper"],
            color="#dddddd",
            label="95% prediction interval",
        )
        axes.plot(table["catch"], label="Plain", **style(0))
        axes.plot(table["catch_corrected"], label="Bias-corrected", **style(1))
        axes.plot(observed, "o", color="black", label="Fitted years")
        if truth is not None:
            axes.plot(truth, "x", color="black", label="Hidden truth")
    return finish(figure, "Year", f"Catch ({unit}, log scale)", log=True)
