"""Notice a sample that was taken as so many fish from each length class."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtr

from support.columns import SLACK, Array

#: Round widths, and those that are round in inches when lengths are metric, or the reverse.
_WIDTHS = np.outer(10.0 ** np.arange(-2, 3), [1, 1.27, 1.5, 2, 2.5, 2.54, 3, 10 / 2.54, 4, 5, 5.08])
_CHANCE = 5e-5  # so many runs of classes are tried that about 1% of random samples pass this


class FlatTop(NamedTuple):
    """A run of `classes` of one `width` with about `fish` in each, and the `chance` of that."""

    width: float
    classes: int
    fish: float
    chance: float

    def __str__(self) -> str:
        return (
            f"{self.classes} length classes in a row, each {self.width:.3g} wide, "
            f"hold about {self.fish:,.0f} fish apiece, which is more even than chance allows"
        )


def flat_top(length: Array) -> FlatTop | None:
    """The flat top of a length frequency, if it has one that random sampling would not give.

    Flatness alone is no sign: a stock's lengths are flat wherever Z is near k. The sign is a run
    of the fullest classes whose counts differ by far less than Poisson counts would.
    """
    length = np.sort(length[np.isfinite(length)]) * (1 + SLACK)
    if len(length) < 30:
        return None
    low, high = length[[len(length) // 200, -1 - len(length) // 200]]
    widths = _WIDTHS[(high - low > 5 * _WIDTHS) & (high - low < 100 * _WIDTHS)]
    found = []
    for width, shift in ((width, shift) for width in widths for shift in (0, 0.5)):
        edges = (np.arange(low // width - 1, high // width + 2) + shift) * width
        counts = np.diff(np.searchsorted(length, edges))
        sums, squares = (np.append(0, np.cumsum(values)) for values in (counts, counts**2))
        start, end = np.nonzero(sums - sums[:, None] > len(length) / 4)
        size, total = end - start, sums[end] - sums[start]
        mean = total / size
        # Counts are whole, so equal ones stand for any that would round to the same.
        scatter = (squares[end] - squares[start] - total * mean + size / 12) / mean
        full = mean > 0.8 * squares[-1] / sums[-1]  # beside the class of the average fish
        if len(runs := np.flatnonzero(full & (size >= 5) & (scatter < size / 2))):
            chance = chdtr(size[runs] - 1, scatter[runs])
            i = runs[chance.argmin()]
            found.append(FlatTop(float(width), int(size[i]), float(mean[i]), float(chance.min())))
    return min((top for top in found if top.chance < _CHANCE), key=lambda t: t.chance, default=None)
