"""Short, rounded records of what a figure draws and a download holds, for the notebook tests.

Images and files differ in their last digits from machine to machine, so they cannot be compared.
"""

import io
import re
import zlib
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure


def _numbers(values: Any) -> str:
    """The count, size and drift of some numbers. Drift shows a change of order or of sign."""
    x: Any = np.ma.filled(np.ma.asarray(values, dtype=float), np.nan).ravel()
    x = x[np.isfinite(x)]
    size = np.abs(x).sum()
    drift = x @ np.linspace(1, 2, len(x)) / (size or 1)
    return f"{len(x)}:{round(size, 6):.4g}:{drift:z.2f}"


def _text(items: Iterable[object]) -> str:
    """A checksum of words. Digits are left out, since those of versions change."""
    return f"{zlib.crc32(re.sub(r'[0-9]+', '', '|'.join(map(str, items))).encode()):08x}"


def of_figure(figure: Figure) -> str:
    """For each panel, the x and y of its lines, its bands and error bars, and its bars."""
    record: list[str] = []
    for axes in figure.axes:
        lines = [line.get_xydata() for line in axes.lines]
        bands = [path.vertices for drawn in axes.collections for path in drawn.get_paths()]
        points = [drawn.get_offsets() for drawn in axes.collections]
        bars = [p.get_patch_transform().transform(p.get_path().vertices) for p in axes.patches]
        layers: list[Any] = [lines, [*bands, *points], bars]
        for layer in filter(None, layers):
            record += map(_numbers, np.ma.concatenate([np.ma.asarray(xy) for xy in layer]).T)
        record += [_numbers(image.get_array()) for image in axes.images]
    return " ".join(record)


def of_csv(data: bytes) -> str:
    """For each column of a CSV file, a record of its numbers or its words."""
    if not data.strip():
        return "empty"
    table = pd.read_csv(io.BytesIO(data))
    cells = [_numbers(c) if c.dtype.kind in "iuf" else _text(c) for _, c in table.items()]
    return " ".join([_text(table.columns), *cells])
