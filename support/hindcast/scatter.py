"""A parametric bootstrap of the scatter of log catch about the model.

Each series has its own SD. Two errors k years apart have the correlation rho^k if they are of
one series, and shared × rho^k if not. Residuals understate all three, because the fit absorbs
whatever looks like a trend. So each draw keeps its random numbers, and solves for the values at
which its own residuals would look like the real ones. That removes the bias, and carries the
uncertainty of the values into the limits.
"""

from dataclasses import dataclass

import numpy as np

from support.capacity import check_size
from support.columns import Array

DRAWS = 1000  # each is used with both signs
TEXTBOOK_DRAWS = 10_000
STEPS = 4  # corrections of each draw's rho and shared
GAIN = 1.4  # about the inverse of the share of a correlation that survives in the residuals
MOST_RHO = 0.95  # at 1 the errors would be a constant, which the intercept hides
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


def textbook_scatter(matrix: Array, residuals: Array, n_series: int, seed: int) -> Scatter:
    """Draws for independent errors of one variance, as least squares assumes.

    The first release's limits came from these very draws, so their order must not change.
    """
    check_size("cells in one table", n_series * TEXTBOOK_DRAWS, "Pool states or modes.")
    rng = np.random.default_rng(seed)
    df = len(matrix) - matrix.shape[1]
    sd = np.sqrt(residuals @ residuals / rng.chisquare(df, TEXTBOOK_DRAWS))
    r = np.linalg.qr(matrix).R
    r *= np.sign(r.diagonal())[:, None]  # its signs vary with the library
    shift = np.linalg.solve(r, rng.standard_normal((len(r), TEXTBOOK_DRAWS)) * sd)
    errors = rng.standard_normal((n_series, TEXTBOOK_DRAWS)) * sd
    none = np.zeros(TEXTBOOK_DRAWS)
    return Scatter(
        rho=none,
        shared=none,
        sd=np.broadcast_to(sd, errors.shape),
        shift=shift,
        years=np.zeros(1),  # no year's error is carried on to another
        fitted=errors[None],
        fresh=errors,
    )


def draw_scatter(matrix: Array, residuals: Array, year: Array, series: Array, seed: int) -> Scatter:
    """Bootstrap a least-squares fit, given each row's year and its series' number from 0."""
    years, year_of_row = np.unique(year, return_inverse=True)
    n_years, n_series = len(years), series.max() + 1
    check_size("cells in one table", n_years * n_series * DRAWS, "Pool states or modes.")

    def gridded(rows: Array) -> Array:
        """Rows laid out by year and series, with zeros where there is no catch."""
        grid = np.zeros((n_years, n_series, rows.shape[1]))
        grid[year_of_row, series] = rows
        return grid

    # With matrix = Q R, least squares explains Q Q' e of any errors e, and is off by R⁻¹ Q' e.
    q, r = np.linalg.qr(matrix)
    basis = gridded(q).reshape(-1, len(r))
    seen = gridded(np.ones((len(year), 1)))
    # The extra year is one far from the others. The extra series is what all share in a year.
    noise = np.random.default_rng(seed).standard_normal((n_years + 1, n_series + 1, DRAWS))
    gaps = np.append(np.diff(years), np.inf)
    squares, observed = _summary(gridded(residuals[:, None]), seen)

    # A row for rho and a row for shared, with a column a draw.
    correlations = _bounded(GAIN * observed).repeat(DRAWS, axis=1)
    for step in range(STEPS + 1):
        rho, shared = correlations
        unit_errors = _correlated(noise, gaps, rho, shared)
        explained = basis @ (basis.T @ unit_errors[:-1].reshape(-1, DRAWS))
        drawn_residuals = seen * unit_errors[:-1] - explained.reshape(n_years, n_series, -1)
        drawn_squares, drawn = _summary(drawn_residuals, seen)
        if step < STEPS:
            correlations = _bounded(correlations + GAIN * (observed - drawn))

    # Each variance is the one that scales a draw's sum of squares to the real one.
    pooled = squares.sum() / drawn_squares.sum(axis=0)
    sd = np.sqrt((squares + BORROWED * pooled) / (drawn_squares + BORROWED))
    errors = sd * unit_errors
    shift = np.linalg.solve(r, basis.T @ errors[:-1].reshape(-1, DRAWS))
    return Scatter(
        rho=rho,
        shared=shared,
        sd=sd,
        shift=shift,
        years=years,
        fitted=errors[:-1],
        fresh=errors[-1],
    )


def _bounded(correlations: Array) -> Array:
    """Rows of rho and of shared, each kept within its range."""
    return correlations.clip(0, [[MOST_RHO], [1.0]])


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

    def products(x: Array) -> Array:
        """Sums of products: of a series in successive years, and of two series in one year."""
        # The axes are year, series and draw.
        successive = np.einsum("ysd,ysd->d", x[1:], x[:-1])
        same_year = (x.sum(axis=1) ** 2).sum(axis=0) - np.einsum("ysd,ysd->d", x, x)
        return np.array([successive, same_year])

    squares = np.einsum("ysd,ysd->sd", residuals, residuals)
    pooled = squares.sum(axis=0) / seen.sum() + np.finfo(float).tiny
    sd = np.sqrt((squares + BORROWED * pooled) / (seen.sum(axis=0) + BORROWED))
    n_pairs = np.maximum(products(seen), 1)
    return squares, products(residuals / sd) / n_pairs
