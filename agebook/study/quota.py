"""Notice a sample that was taken as so many fish from each length class."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import chdtr

from agebook.units import convert_length
from support.checks import Threshold
from support.columns import SLACK, Array

QUOTA_CHANCE = Threshold(
    5e-5,
    "The chance that Poisson counts would be as even as a run of the fullest length classes. "
    "So many runs are tried that about 1% of random samples come below it.",
)
_INCH = convert_length(1, "in", "cm")
#: Round widths, and those that are round in inches when lengths are metric, or the reverse.
_WIDTHS = np.outer(
    10.0 ** np.arange(-2, 3), [1, _INCH / 2, 1.5, 2, 2.5, _INCH, 3, 10 / _INCH, 4, 5, 2 * _INCH]
)
_FEWEST_FISH = 30
_FEWEST_CLASSES, _MOST_CLASSES = 5, 100
#: A run must hold this share of the fish, in classes at least `_FULL` as full as the usual one.
_LEAST_SHARE, _FULL = 0.25, 0.8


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
    if len(length) < _FEWEST_FISH:
        return None
    unlikely = [run for run in _evenest_runs(length) if run.chance < QUOTA_CHANCE]
    return min(unlikely, key=lambda run: run.chance, default=None)


def _evenest_runs(length: Array) -> Iterator[FlatTop]:
    """The evenest run for each width, with edges on its multiples and halfway between them."""
    low, high = length[[len(length) // 200, -1 - len(length) // 200]]  # less 0.5% at each end
    suits = (high - low > _FEWEST_CLASSES * _WIDTHS) & (high - low < _MOST_CLASSES * _WIDTHS)
    for width in _WIDTHS[suits]:
        for shift in (0, 0.5):
            edges = (np.arange(low // width - 1, high // width + 2) + shift) * width
            if run := _evenest_run(np.diff(np.searchsorted(length, edges)), width, len(length)):
                yield run


def _evenest_run(counts: Array, width: float, fish: int) -> FlatTop | None:
    """Every run of classes is tried at once, as differences of running sums."""
    sums = np.append(0, np.cumsum(counts))
    squares = np.append(0, np.cumsum(counts**2))
    start, end = np.nonzero(sums - sums[:, None] > _LEAST_SHARE * fish)
    classes, total = end - start, sums[end] - sums[start]
    mean = total / classes
    # Poisson's index of dispersion, which is chi-square. Counts are whole, so equal ones stand for
    # any that would round to the same, and that adds a variance of 1/12 to each.
    dispersion = (squares[end] - squares[start] - total * mean + classes / 12) / mean
    usual = squares[-1] / sums[-1]  # the count in the class of the average fish
    runs = np.flatnonzero(
        (mean > _FULL * usual) & (classes >= _FEWEST_CLASSES) & (dispersion < classes / 2)
    )
    if not len(runs):
        return None
    chance = chdtr(classes[runs] - 1, dispersion[runs])
    best = runs[chance.argmin()]
    return FlatTop(float(width), int(classes[best]), float(mean[best]), float(chance.min()))
