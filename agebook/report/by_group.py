"""Figures and captions for a result that is fitted by group."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from support.maturity import MaturityFit
from support.plot.theme import AGE, cloud, finish, lines, panels, style, themed
from support.weight import WeightFit

#: An ogive's fish are shown in at most so many classes.
_CLASSES = 20


def pooled(by: str | None, caption: str) -> str:
    """The caption of a pooled result, which says so if there are results `by` group too."""
    return f"{caption} This pools the fish of every {by}." if by else caption


def at_age(table: pd.DataFrame, column: str, label: str) -> Figure:
    """A line for each group of a table by `group` and `age`."""
    return lines(table.pivot(index="age", columns="group", values=column), AGE, label)


@themed
def weight_lines(fits: Mapping[Any, WeightFit], everyone: WeightFit, x: str, y: str) -> Figure:
    """A panel for each group, with its fish, its line and the pooled line."""
    grid = panels(list(fits))
    for axes, fit in zip(grid, fits.values(), strict=False):
        lengths = np.linspace(*fit.span, 200)
        cloud(axes, fit.data["x"], fit.data["y"], "Fish")
        axes.plot(lengths, fit.predict(lengths), label="The group's line", **style(0))
        axes.plot(lengths, everyone.predict(lengths), label="Pooled line", **style(1))
    return finish(grid, x, y)


@themed
def ogives(fits: Mapping[Any, MaturityFit], everyone: MaturityFit, x: str, y: str) -> Figure:
    """A panel for each group, with its observed proportions, its ogive and the pooled ogive."""
    grid = panels(list(fits))
    at = np.linspace(*everyone.span, 400)
    for axes, fit in zip(grid, fits.values(), strict=False):
        classes = fit.data["x"]
        if classes.nunique() > _CLASSES:
            classes = pd.qcut(classes, _CLASSES, labels=False, duplicates="drop")
        seen = fit.data.groupby(classes.to_numpy()).mean()
        axes.scatter(seen["x"], seen["y"], 18, "#666666", linewidths=0, label="Observed")
        axes.plot(at, fit.predict(at), label="The group's ogive", **style(0))
        axes.plot(at, everyone.predict(at), label="Pooled ogive", **style(1))
        axes.set_ylim(-0.04, 1.04)
    return finish(grid, x, y)
