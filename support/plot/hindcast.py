"""The census hindcast."""

from collections.abc import Iterable, Mapping

import pandas as pd
from matplotlib.figure import Figure

from support.hindcast.model import Hindcast
from support.plot.theme import Ax, finish, panels, style, themed


def hindcast(fit: Hindcast, years: Iterable[int], unit: str = "fish", *, ax: Ax = None) -> Figure:
    """A model's hindcast of these years, beside the totals that it was fitted to."""
    return totals(
        {"": fit.predict(years)}, fit.fitted().groupby("year")["catch"].sum(), unit, ax=ax
    )


@themed
def totals(
    tables: Mapping[str, pd.DataFrame],
    observed: pd.Series,
    unit: str,
    truth: pd.Series | None = None,
    *,
    ax: Ax = None,
) -> Figure:
    """Hindcasts from `Hindcast.predict`, beside the observed totals."""
    grid = panels(list(tables), ax=ax)
    for axes, table in zip(grid, tables.values(), strict=True):
        axes.fill_between(
            table.index,
            table["lower"],
            table["upper"],
            color="#dddddd",
            label="95% prediction interval",
        )
        axes.plot(table["catch_mean"], label="Mean", **style(0))
        axes.plot(table["catch"], label="Median, as in Scott (2004)", **style(1))
        axes.plot(observed, "o", color="black", label="Fitted years")
        if truth is not None:
            axes.plot(truth, "x", color="black", label="Hidden truth")
    # Limits far back can span twenty powers of ten, and would flatten the lines.
    drawn = pd.concat([observed, *(table["catch"] for table in tables.values())])
    for axes in grid:
        axes.set_yscale("log")
        low, high = axes.get_ylim()
        axes.set_ylim(max(low, drawn.min() / 100), min(high, drawn.max() * 100))
    return finish(grid, "Year", f"Catch ({unit}, log scale)", log=True)


@themed
def effort(table: pd.DataFrame, modes: Mapping[str, str], *, ax: Ax = None) -> Figure:
    """Trips against `people`, in millions: a panel for each of these columns, by its title."""
    grid = panels(list(modes), share_y=False, ax=ax)
    for axes, column in zip(grid, modes.values(), strict=True):
        axes.plot(table["people"], table[column], **style(0, markers=True, line=False))
    return finish(grid, "Coastal population (millions)", "Angler trips (millions)")
