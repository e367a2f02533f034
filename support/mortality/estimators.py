"""Estimators of Z. Each takes catches with a column for each age from the first, and fits every
row: a sample, or a replicate of it. A row that cannot be fitted gives NaN."""

from typing import NamedTuple

import numpy as np

from support.columns import Array

_MOST_STEPS = 50
#: Newton's method has converged when its step in Z is below this.
_SMALLEST_STEP = 1e-10
#: A mean age within this of the first age or the last is there, but for rounding.
_ROUNDING = 1e-9


class Fit(NamedTuple):
    """For each row: Z, its SE by formula, the fitted catches, and annual survival."""

    z: Array
    se: Array
    fitted: Array
    survival: Array


def regression(catch: Array, weighted: bool) -> Fit:
    """ln(catch) on age. Weighted, it is fitted again with the first fit's ln(catch) as weights."""
    age = np.arange(catch.shape[1])
    caught = catch > 0
    log_catch = np.log(np.where(caught, catch, 1))
    weight = caught * 1.0  # an age with no catch has no logarithm, and gets no weight
    for _ in range(2 if weighted else 1):
        share = weight / weight.sum(axis=1, keepdims=True)
        centred_age = (age[:, None] - share @ age).T
        age_variance = (share * centred_age**2).sum(axis=1)
        z = -(share * centred_age * log_catch).sum(axis=1) / age_variance
        line = (share * log_catch).sum(axis=1, keepdims=True) - z[:, None] * centred_age
        weight = np.maximum(line, 0) * caught
    df = (share > 0).sum(axis=1) - 2
    z[df < 1] = np.nan
    scatter = (share * (log_catch - line) ** 2).sum(axis=1) / df
    return Fit(z=z, se=np.sqrt(scatter / age_variance), fitted=np.exp(line), survival=np.exp(-z))


def chapman_robson(catch: Array) -> Fit:
    """The unbiased survival of a geometric distribution of ages, and Z corrected for bias.

    For n fish whose years past the first age add up to T, S = T / (n + T - 1).
    """
    age = np.arange(catch.shape[1])
    n = catch.sum(axis=1)
    total_age = np.where(n > 1, _mean_age(catch) * n, np.nan)
    survival = total_age / (n + total_age - 1)
    bias = (n - 1) / n * (n - 2) / (n + total_age - 1) / (total_age + 1)
    fitted = (n * (1 - survival))[:, None] * survival[:, None] ** age
    dispersion = _dispersion(catch, fitted, parameters=1, counted=True)
    se = (1 - survival) * np.sqrt(dispersion / (n * survival))
    return Fit(z=-np.log(survival) - bias, se=se, fitted=fitted, survival=survival)


def poisson(catch: Array, ages: int, counted: bool) -> Fit:
    """A log-linear Poisson fit over `ages` ages, with zeros past the last catch.

    Its likelihood equation is that the fitted mean age equals the observed one. The logit of the
    mean is steepest at Z = 0, so Newton's method climbs from there with no overshoot.
    """
    age = np.arange(ages)
    oldest = age[-1]
    n = catch.sum(axis=1)
    observed = _mean_age(catch)
    z = np.zeros(len(catch))
    for _ in range(_MOST_STEPS):
        # Shares at age are exp(-Z age), scaled so that a negative Z cannot overflow.
        share = np.exp(np.minimum(z * oldest, 0) - age[:, None] * z).T
        share /= share.sum(axis=1, keepdims=True)
        mean = share @ age
        rest = share @ age[::-1]  # the oldest age less the mean, with no loss of digits
        variance = (share * (age[:, None] - mean).T ** 2).sum(axis=1)
        logit_gap = np.log(mean / rest * (oldest - observed) / observed)
        step = logit_gap * mean * rest / (variance * oldest)
        z = z + step
        moving = np.abs(step) > _SMALLEST_STEP
        if not moving.any():
            break
    z[moving] = np.nan
    fitted = n[:, None] * share[:, : catch.shape[1]]
    dispersion = _dispersion(catch, fitted, parameters=2, counted=counted)
    return Fit(z=z, se=np.sqrt(dispersion / (n * variance)), fitted=fitted, survival=np.exp(-z))


def _mean_age(catch: Array) -> Array:
    """Years past the first age. Blank if, to within rounding, all the catch is at one end."""
    mean = catch @ np.arange(catch.shape[1]) / catch.sum(axis=1)
    oldest = catch.shape[1] - 1
    return np.where((mean > _ROUNDING) & (mean < oldest - _ROUNDING), mean, np.nan)


def _dispersion(catch: Array, fitted: Array, parameters: int, counted: bool) -> Array:
    """Pearson's statistic over its degrees of freedom; for counts, never below 1.

    Ages that expect under one fish would swamp it, and are left out while three others remain.
    """
    # Catches that are not counts have no scale, so neither floor applies to them.
    floor = 1 if counted else 0
    third_largest = np.sort(fitted)[:, [-3]]
    judged = fitted >= np.minimum(floor, third_largest)
    pearson = np.where(judged, (catch - fitted) ** 2 / fitted, 0).sum(axis=1)
    return np.maximum(pearson / (judged.sum(axis=1) - parameters), floor)
