"""A parametric bootstrap of the scatter of log catch about the model.

Each series has its own SD. Two errors k years apart have the correlation rho^k if they are of
one series, and shared × rho^k if not. Residuals understate all three, because the fit absorbs
whatever looks like a trend. So each draw keeps its random numbers, and solves for the values at
which its own residuals would look like the real ones. That removes the bias, and carries the
uncertainty of the values into the limits. With independent errors it gives Student's t.
"""

from dataclasses import dataclass

import numpy as np

from support.capacity import check_size
from support.columns import Array

DRAWS = 1000  # each is used with both signs
STEPS = 4
GAIN = 1.4  # about the inverse of the share of a correlation that survives in the residuals
MOST_RHO = 0.95
BORROWED = 2  # years' worth of the pooled variance that steady each series' own


@dataclass(frozen=True, eq=False)
class Scatter:
    """The last axis of each array runs over the draws, except that of `years`."""

    rho: Array
    shared: Array
    sd: Array  # by series
    shift: Array  # the error of each coefficient
    years: Array  # those that were fitted
    fitted: Array  # the errors in those years, by year and series
    fresh: Array  # those of a year far from them

    def errors(self, year: int) -> Array:
        """Each series' error in any year. It carries on from the nearest year that was fitted."""
        gaps = np.abs(self.years - year)
        kept = self.rho ** gaps.min()
        return kept * self.fitted[gaps.argmin()] + np.sqrt(1 - kept**2) * self.fresh


def draw_scatter(
    matrix: Array, residuals: Array, year: Array, series: Array, seed: int, independent: bool
) -> Scatter:
    """Bootstrap a least-squares fit, given each row's year and its series' number from 0."""
    years, when = np.unique(year, return_inverse=True)
    shape = len(years), series.max() + 1
    check_size("cells in one table", np.prod(shape) * DRAWS, "Pool states or modes.")

    def gridded(rows: Array) -> Array:
        grid = np.zeros((*shape, rows.shape[1]))
        grid[when, series] = rows
        return grid

    q, r = np.linalg.qr(matrix)
    basis, seen = gridded(q).reshape(-1, len(r)), gridded(np.ones((len(year), 1)))
    noise = np.random.default_rng(seed).standard_normal((shape[0] + 1, shape[1] + 1, DRAWS))
    squares, real = _summary(gridded(residuals[:, None]), seen)

    values = np.zeros((2, DRAWS)) if independent else _bounded(GAIN * real).repeat(DRAWS, 1)
    for steps_left in reversed(range(1 if independent else STEPS + 1)):
        unit = _correlated(noise, np.append(np.diff(years), np.inf), *values)
        explained = basis @ (basis.T @ unit[:-1].reshape(-1, DRAWS))
        drawn_squares, drawn = _summary(seen * unit[:-1] - explained.reshape(*shape, -1), seen)
        if steps_left:
            values = _bounded(values + GAIN * (real - drawn))

    pooled = squares.sum() / drawn_squares.sum(axis=0)
    own = (squares + BORROWED * pooled) / (drawn_squares + BORROWED)
    sd = np.sqrt(np.broadcast_to(pooled, own.shape) if independent else own)
    errors = sd * unit
    shift = np.linalg.solve(r, basis.T @ errors[:-1].reshape(-1, DRAWS))
    return Scatter(values[0], values[1], sd, shift, years, errors[:-1], errors[-1])


def _bounded(values: Array) -> Array:
    return values.clip(0, [[MOST_RHO], [1.0]])


def _correlated(noise: Array, gaps: Array, rho: Array, shared: Array) -> Array:
    """Errors of unit variance by year and series. The noise has one more series, the year's own."""
    errors = np.sqrt(1 - shared) * noise[:, 1:]
    errors += np.sqrt(shared) * noise[:, :1]
    for i, gap in enumerate(gaps):
        kept = rho**gap
        errors[i + 1] = kept * errors[i] + np.sqrt(1 - kept**2) * errors[i + 1]
    return errors


def _summary(residuals: Array, seen: Array) -> tuple[Array, Array]:
    """Each series' sum of squares; and the correlations between years and between series."""

    def pairs(x: Array) -> Array:
        between = (x.sum(axis=1) ** 2).sum(axis=0) - np.einsum("ysd,ysd->d", x, x)
        return np.array([np.einsum("ysd,ysd->d", x[1:], x[:-1]), between])

    squares = np.einsum("ysd,ysd->sd", residuals, residuals)
    pooled = squares.sum(axis=0) / seen.sum() + np.finfo(float).tiny
    sd = np.sqrt((squares + BORROWED * pooled) / (seen.sum(axis=0) + BORROWED))
    return squares, pairs(residuals / sd) / np.maximum(pairs(seen), 1)
