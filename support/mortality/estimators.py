"""Estimators of Z. Each takes catches with a column for each age from the first, and fits every
row: a sample, or a replicate of it. A row that cannot be fitted gives NaN."""

from typing import NamedTuple

import numpy as np

from support.columns import Array


class Fit(NamedTuple):
    """For each row: Z, its SE by formula, the fitted catches, and annual survival."""

    z: Array
    se: Array
    fitted: Array
    survival: Array


def regression(y: Array, weighted: bool) -> Fit:
    """ln(catch) on age. Weighted, it is fitted again with the first fit's ln(catch) as weights."""
    x, caught = np.arange(y.shape[1]), y > 0
    log, weight = np.log(np.where(caught, y, 1)), caught * 1.0
    for _ in range(1 + weighted):
        used = weight / weight.sum(axis=1, keepdims=True)
        off = (x[:, None] - used @ x).T
        spread = (used * off**2).sum(axis=1)
        z = -(used * off * log).sum(axis=1) / spread
        line = (used * log).sum(axis=1, keepdims=True) - z[:, None] * off
        weight = np.maximum(line, 0) * caught
    spare = (used > 0).sum(axis=1) - 2
    z[spare < 1] = np.nan
    scatter = (used * (log - line) ** 2).sum(axis=1) / spare
    return Fit(z, np.sqrt(scatter / spread), np.exp(line), np.exp(-z))


def chapman_robson(y: Array) -> Fit:
    """The unbiased survival of a geometric distribution of ages, and Z corrected for bias."""
    x, n = np.arange(y.shape[1]), y.sum(axis=1)
    total = np.where(n > 1, _mean_age(y) * n, np.nan)
    s = total / (n + total - 1)
    z = -np.log(s) - (n - 1) / n * (n - 2) / (n + total - 1) / (total + 1)
    fitted = (n * (1 - s))[:, None] * s[:, None] ** x
    return Fit(z, (1 - s) * np.sqrt(_dispersion(y, fitted, 1, True) / (n * s)), fitted, s)


def poisson(y: Array, ages: int, counted: bool) -> Fit:
    """A log-linear Poisson fit over `ages` ages, with zeros past the last catch.

    Its likelihood equation is that the fitted mean age equals the observed one. The logit of the
    mean is steepest at Z = 0, so Newton's method climbs from there with no overshoot.
    """
    x, n, seen = np.arange(ages), y.sum(axis=1), _mean_age(y)
    z = np.zeros(len(y))
    for _ in range(50):
        share = np.exp(np.minimum(z * x[-1], 0) - x[:, None] * z).T
        share /= share.sum(axis=1, keepdims=True)
        mean, rest = share @ x, share @ x[::-1]
        variance = (share * (x[:, None] - mean).T ** 2).sum(axis=1)
        step = np.log(mean / rest * (x[-1] - seen) / seen) * mean * rest / (variance * x[-1])
        z = z + step
        if not (moving := np.abs(step) > 1e-10).any():
            break
    z[moving] = np.nan
    fitted = n[:, None] * share[:, : y.shape[1]]
    se = np.sqrt(_dispersion(y, fitted, 2, counted) / (n * variance))
    return Fit(z, se, fitted, np.exp(-z))


def _mean_age(y: Array) -> Array:
    """Years past the first age. Blank if, to within rounding, all the catch is at one end."""
    mean = y @ np.arange(y.shape[1]) / y.sum(axis=1)
    return np.where((mean > 1e-9) & (mean < y.shape[1] - 1 - 1e-9), mean, np.nan)


def _dispersion(y: Array, fitted: Array, spent: int, counted: bool) -> Array:
    """Pearson's statistic over its degrees of freedom; for counts, never below 1.

    Ages that expect under one fish would swamp it, and are left out while three others remain.
    """
    judged = fitted >= np.minimum(counted, np.sort(fitted)[:, [-3]])
    pearson = np.where(judged, (y - fitted) ** 2 / fitted, 0).sum(axis=1)
    return np.maximum(pearson / (judged.sum(axis=1) - spent), counted)
