"""The one plot theme, and general charts. Series never differ in colour alone."""

import io
import math
import re
import textwrap
from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import matplotlib.style
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from support import columns
from support.errors import InputError
from support.plot.fonts import lend_fonts

COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#8C6D00", "#56B4E9", "#000000"]
DASHES = ["-", "--", "-.", ":", (0, (9, 2)), (0, (4, 1, 1, 1, 1, 1)), (0, (2, 4))]
MARKERS = ["o", "s", "^", "D", "v", "X"]
MOST_PANELS = 12
AGE = "Age (years)"
THEME: Any = {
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

#: The labels that matplotlib gives to what has none.
_UNLABELLED = re.compile(r"|_nolegend_|_(child|container)\d+")

#: Where to draw: one Axes, or one for each panel. None makes a new figure.
Ax = Axes | Sequence[Axes] | None
P = ParamSpec("P")
T = TypeVar("T")


class _Own(Figure):
    """A figure that we laid out. Jupyter shows it whether or not pyplot is in use."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        themed(self.savefig)(image, format="png")
        return image.getvalue()


def themed(draw: Callable[P, T]) -> Callable[P, T]:
    """Draw in the theme. The user's own settings apply only to their own `ax`, and are kept."""

    @wraps(draw)
    def in_theme(*args: P.args, **kwargs: P.kwargs) -> T:
        with matplotlib.style.context(THEME, after_reset=kwargs.get("ax") is None):
            return draw(*args, **kwargs)

    return in_theme


def titled(results: Any) -> Mapping[Any, Any]:
    """One result, or several by title, as several by title."""
    return results if isinstance(results, Mapping) else {"": results}


def split(table: pd.DataFrame, by: Sequence[str]) -> dict[str, pd.DataFrame]:
    """A table's parts, by the name of their stratum."""
    if not by:
        return {"": table}
    groups = table.groupby(list(by), dropna=False, sort=False)
    return {columns.stratum_name(dict(zip(by, key, strict=True))): part for key, part in groups}


def style(i: int, markers: bool = False, line: bool = True) -> dict[str, Any]:
    """The look of the i-th series."""
    marker = MARKERS[i % len(MARKERS)] if markers else None
    return {
        "color": COLOURS[i % len(COLOURS)],
        "linestyle": DASHES[i % len(DASHES)] if line else "none",
        "marker": marker,
    }


def panels(titles: Sequence[object] = ("",), share_y: bool = True, ax: Ax = None) -> list[Axes]:
    """A panel for each title, up to MOST_PANELS: those given, or those of a new figure."""
    shown = titles[:MOST_PANELS]
    across = {1: 1, 2: 2, 4: 2}.get(len(shown), 3)
    if ax is None:
        down = math.ceil(len(shown) / across)
        height = 3.9 if len(shown) == 1 else 1.0 + 2.2 * down
        figure = _Own(figsize=(7.2, height), layout="constrained")
        grid = list(figure.subplots(down, across, sharey=share_y, squeeze=False).flat)
        for axes in grid[len(shown) :]:
            axes.remove()
    else:
        grid = list(np.array(ax, dtype=object).flat)
    if len(grid) < len(shown):
        raise InputError(f"This figure has {len(shown)} panels.", "Give ax= an Axes for each.")
    for axes, title in zip(grid, shown, strict=False):
        axes.set_title(textwrap.fill(str(title), 84 // across, max_lines=2), loc="left")
    if len(titles) > len(shown):
        grid[len(shown) - 1].set_xlabel(f"({len(shown)} of {len(titles)} panels shown)")
    return grid[: len(shown)]


def finish(grid: Sequence[Axes], x: str, y: str, log: bool = False) -> Figure:
    """Label the axes, and gather one legend for the panels."""
    figure: Any = grid[0].figure
    for axes in grid:
        _set_ticks(axes, log)
    if isinstance(figure, _Own):
        figure.supxlabel(x)
        figure.supylabel(y)
    else:  # the user's figure may hold other panels, so only ours are labelled
        for axes in grid:
            axes.set(xlabel=axes.get_xlabel() or x, ylabel=y)
    _add_legend(figure, grid)
    lend_fonts(figure)
    return figure


@themed
def add_line(figure: Figure, x: Any, y: Any, label: str, i: int = 0) -> None:
    """Draw one more line, for comparison, on the first panel of a finished figure."""
    look: dict[str, Any] = {"color": "black", "linewidth": 1.3, "zorder": 4}
    figure.axes[0].plot(x, y, label=label, linestyle=DASHES[1 + i % 6], **look)
    figure.legends.clear()
    _add_legend(figure, figure.axes)
    lend_fonts(figure)


def _set_ticks(axes: Axes, log: bool) -> None:
    whole = np.ptp(axes.get_xlim()) > 3  # ages and years take whole ticks, if there is room
    axes.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=whole))
    if log:
        axes.set_yscale("log")
        narrow = np.ptp(np.log10(axes.get_ylim())) < 1  # it may hold no power of ten
        axes.yaxis.set_minor_formatter(FuncFormatter(_tick) if narrow else NullFormatter())
    axes.yaxis.set_major_formatter(FuncFormatter(_tick))


def _add_legend(figure: Figure, grid: Sequence[Axes]) -> None:
    """One entry for each label in any panel, if there are two or more."""
    entries: dict[str, Any] = {}
    for axes in grid:
        # Matplotlib's own search would skip a user's label that starts with an underscore.
        drawn: list[Any] = [*axes.lines, *axes.patches, *axes.collections, *axes.containers]
        for series in drawn:
            if not _UNLABELLED.fullmatch(series.get_label() or ""):
                entries[series.get_label()] = series
    if len(entries) < 2:
        return
    handles = list(entries.values())
    labels = [label if len(label) <= 44 else f"{label[:43]}…" for label in entries]
    if isinstance(figure, _Own):
        fit_across = 92 // (max(map(len, labels)) + 6)  # in letters, with six for each handle
        across = max(1, min(len(labels), fit_across))
        figure.legend(handles, labels, loc="outside upper center", ncols=across, handlelength=2.6)
    else:
        grid[0].legend(handles, labels)


def _tick(value: float, _: object) -> str:
    return f"{value:z,.10g}".replace("-", "−")


@themed
def lines(
    data: pd.DataFrame | Mapping[Any, pd.DataFrame],
    x: str,
    y: str,
    markers: bool = False,
    log: bool = False,
    reference: float | None = None,
    share_y: bool = True,
    ax: Ax = None,
) -> Figure:
    """A line for each column against the index; given several frames, a panel for each."""
    frames = titled(data)
    names = list(dict.fromkeys(name for frame in frames.values() for name in frame))
    grid = panels(list(frames), share_y, ax)
    for axes, frame in zip(grid, frames.values(), strict=False):
        for name in frame:
            series = frame[name].dropna()
            axes.plot(series.index, series, label=str(name), **style(names.index(name), markers))
        if reference is not None:
            axes.axhline(reference, color="black", linewidth=0.8)
    return finish(grid, x, y, log)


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


@themed
def scatter(table: pd.DataFrame, columns: tuple[str, str], x: str, y: str, ax: Ax = None) -> Figure:
    """One column against another."""
    (axes,) = panels(ax=ax)
    cloud(axes, table[columns[0]], table[columns[1]])
    return finish([axes], x, y)


def bars(axes: Axes, x: Any, y: Any, error: Any, i: int = 0, label: str | None = None) -> None:
    """Points with error bars."""
    axes.errorbar(
        x, y, error, label=label, elinewidth=1, capsize=1.5, **style(i, markers=True, line=False)
    )
