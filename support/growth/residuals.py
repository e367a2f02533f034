"""Residuals that allow for truncation, and the outliers among them."""

import numpy as np
from scipy.special import ndtri, ndtri_exp

from support.columns import Array
from support.growth.likelihood import Cells, Model, log_between


def quantile_residuals(model: Model, theta: Array, fish: Cells) -> Array:
    """Each fish's rank among those of its age that could be sampled, as a normal deviate."""
    return np.concatenate([_quantiles(model, theta, block) for block in fish.blocks()])


@np.errstate(all="ignore")  # a doubtful fit may leave a fish no SD, and so no residual
def _quantiles(model: Model, theta: Array, fish: Cells) -> Array:
    mean, sd = model.normal(theta, model.curve.mean(theta, fish.age))
    # A fish recorded exactly at its limit is moved just inside, or its rank would be 0 or 1.
    inside = np.minimum(0.01 * sd, (fish.upper - fish.lower) / 4)
    size = np.clip(fish.mean, fish.lower + inside, fish.upper - inside)

    def log_chance(lower: Array, upper: Array) -> Array:
        if fish.design:
            return fish.design.selection(mean, sd, lower, upper)[0]
        return log_between((lower - mean) / sd, (upper - mean) / sd)

    below, above = log_chance(fish.lower, size), log_chance(size, fish.upper)
    tail = ndtri_exp(np.minimum(below, above) - np.logaddexp(below, above))
    return np.where(below < above, tail, -tail)


def outlier_cutoff(fish: int) -> float:
    """The residual that one sample in ten of this size would exceed by chance; at least 3.5."""
    return max(3.5, float(-ndtri(0.05 / fish)))


@np.errstate(all="ignore")
def find_outliers(model: Model, theta: Array, fish: Cells) -> Array:
    """The positions of fish that lie far from the curve, even allowing for their limits."""
    cutoff = outlier_cutoff(len(fish.age))
    far = []
    for block in fish.blocks():
        mean, sd = model.normal(theta, model.curve.mean(theta, block.age))
        far.append(np.abs(block.mean - mean) > (cutoff - 1) * sd)
    if not len(rows := np.flatnonzero(np.concatenate(far))):
        return rows
    suspects = fish.take(rows)
    residual = quantile_residuals(model, theta, suspects)
    # A fish that is close to its limit has an extreme rank too, but on the curve's side.
    outward = np.sign(suspects.mean - model.normal(theta, model.curve.mean(theta, suspects.age))[0])
    return rows[residual * outward > cutoff]
