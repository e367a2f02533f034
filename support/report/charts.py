"""The one plot theme, and general charts. Series never differ in colour alone."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#8C6D00", "#56B4E9", "#000000"]
DASHES = ["-", "--", "-.", ":", (0, (9, 2)), (0, (4, 1, 1, 1, 1, 1)), (0, (2, 4))]
MARKERS = ["o", "s", "^", "D", "v", "X"]
MOST_PANELS = 12

mpl.rcParams.update(
    {
        "font.size": 9.5,
        "axes.titlesize": 10,
        "axes.titlelocation": "left",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.formatter.useoffset": False,
        "grid.color": "#ebebeb",
        "lines.linewidth": 1.7,
        "lines.markersize": 4,
        "legend.frameon": False,
        "figure.labelsize": 9.5,
        "figure.facecolor": "white",
        "text.parse_math": False,  # a dollar sign in a label is a dollar sign
    }
)


def style(i: int, markers: bool = False, line: bool = True) -> dict[str, Any]:
    """The look of the i-th series."""
    marker = MARKERS[i % len(MARKERS)] if markers else None
    return {
        "color": COLOURS[i % len(COLOURS)],
        "linestyle": DASHES[i % len(DASHES)] if line else "none",
        "marker": marker,
    }


def panels(titles: Sequence[object] = ("",), share_y: bool = True) -> tuple[Figure, list[Axes]]:
    """A figure with a panel for each title, up to MOST_PANELS."""
    shown = titles[:MOST_PANELS]
    across = {1: 1, 2: 2, 4: 2}.get(len(shown), 3)
    down = -(-len(shown) // across)
    figure = Figure(
        figsize=(7.2, 3.9 if len(shown) == 1 else 1.0 + 2.2 * down), layout="constrained"
    )
    grid = list(figure.subplots(down, across, sharey=share_y, squeeze=False).flat)
    for axes in grid[len(shown) :]:
        axes.remove()
    for axes, title in zip(grid, shown, strict=False):
        axes.set_title(textwrap.fill(str(title), 84 // across, max_lines=2))
    if len(titles) > len(shown):
        grid[len(shown) - 1].set_xlabel(f"({len(shown)} of {len(titles)} panels shown)")
    return figure, grid[: len(shown)]


def finish(figure: Figure, x: str, y: str, log: bool = False) -> Figure:
    """Label the axes, and gather one legend above the panels."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        entries |= dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
        axes.xaxis.set_major_locator(
            MaxNLocator("auto", steps=[1, 2, 5, 10], integer=np.ptp(axes.get_xlim()) > 3)
        )
        if log:
            axes.set_yscale("log")
            axes.yaxis.set_minor_formatter(
                FuncFormatter(_tick) if np.ptp(np.log10(axes.get_ylim())) < 1 else NullFormatter()
            )
        axes.yaxis.set_major_formatter(FuncFormatter(_tick))
    if len(entries) > 1:
        labels = [textwrap.shorten(label, 44, placeholder="…") for label in entries]
        across = max(1, min(len(labels), 92 // (max(map(len, labels)) + 6)))
        figure.legend(
            list(entries.values()),
            labels,
            loc="outside upper center",
            ncols=across,
            handlelength=2.6,
        )
    figure.supxlabel(x)
    figure.supylabel(y)
    return figure


def _tick(value: float, _: object) -> str:
    return f"{value:z,.10g}".replace("-", "−")


def lines(
    data: pd.DataFrame | Mapping[Any, pd.DataFrame],
    x: str,
    y: str,
    markers: bool = False,
    log: bool = False,
    reference: float | None = None,
    share_y: bool = True,
) -> Figure:
    """A line for each column against the index; given several frames, a panel for each."""
    frames = {"": data} if isinstance(data, pd.DataFrame) else data
    names = list(dict.fromkeys(name for frame in frames.values() for name in frame))
    figure, grid = panels(list(frames), share_y)
    for axes, frame in zip(grid, frames.values(), strict=False):
        for name in frame:
            series = frame[name].dropna()
            axes.plot(series.index, series, label=str(name), **style(names.index(name), markers))
        if reference is not None:
            axes.axhline(reference, color="black", linewidth=0.8)
    return finish(figure, x, y, log)


def cloud(axes: Axes, x: Any, y: Any, label: str | None = None) -> None:
    """Many points, thinned evenly past 20,000, and fainter the more there are."""
    step = max(1, len(x) // 20_000)
    alpha = float(np.clip(18 / np.sqrt(len(x) / step + 1), 0.1, 0.8))
    axes.plot(
        np.asarray(x)[::step],
        np.asarray(y)[::step],
        ".",
        color="#666666",
        alpha=alpha,
        markeredgewidth=0,
        markersize=4 if len(x) > 250 else 9,
    )
    if label:
        axes.plot([], [], ".", color="#666666", label=label)


def scatter(table: pd.DataFrame, columns: tuple[str, str], x: str, y: str) -> Figure:
    """One column against another."""
    figure, (axes,) = panels()
    cloud(axes, table[columns[0]], table[columns[1]])
    return finish(figure, x, y)


def bars(axes: Axes, x: Any, y: Any, error: Any, i: int = 0, label: str | None = None) -> None:
    """Points with error bars."""
    axes.errorbar(
        x, y, error, label=label, elinewidth=1, capsize=1.5, **style(i, markers=True, line=False)
    )
