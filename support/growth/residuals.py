"""Residuals that allow for truncation, and the outliers among them."""

import numpy as np
from scipy.special import ndtri, ndtri_exp

from support.checks import Check, Threshold
from support.columns import Array
from support.growth.cells import Cells
from support.growth.likelihood import Model
from support.growth.normal import log_between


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
            return fish.design.selection(mean, sd, lower, upper).log_chance
        return log_between((lower - mean) / sd, (upper - mean) / sd)

    below, above = log_chance(fish.lower, size), log_chance(size, fish.upper)
    # Work from the smaller tail, in logs, so that a far fish keeps a finite residual.
    tail = ndtri_exp(np.minimum(below, above) - np.logaddexp(below, above))
    return np.where(below < above, tail, -tail)


class Outliers(Check):
    """Do a few fish far from the curve, perhaps recording errors, move it?"""

    kind = "outliers"
    judges = ("growth", "comparison")
    remedy = "Check their ages and lengths."
    least_residual = Threshold(
        3.5,
        "A fish's residual in SDs, allowing for its size limits. No nearer fish is an outlier, "
        "however small the sample: about one sound fish in 2,000 lies this far out.",
    )
    expected_by_chance = Threshold(
        0.05,
        "The number of fish in the sample that chance would put as far out on that side. At this "
        "value, about one sound sample in ten has an outlier.",
    )
    length_shift = Threshold(
        0.025,
        "The largest change in mean length at age from leaving the outliers out, as a share of "
        "it. This is half of what matters elsewhere, since milder errors go unfound.",
    )
    k_shift = Threshold(
        0.15,
        "The change in k from leaving them out, as a share of it. A judgement: k can move while "
        "the curve hardly does, and some estimators of M are proportional to it.",
    )


def outlier_cutoff(fish: int) -> float:
    """The residual that one sample in ten of this size would exceed by chance; at least 3.5."""
    return float(max(Outliers.least_residual, -ndtri(Outliers.expected_by_chance / fish)))


@np.errstate(all="ignore")
def find_outliers(model: Model, theta: Array, fish: Cells) -> Array:
    """The positions of fish that lie far from the curve, even allowing for their limits."""
    cutoff = outlier_cutoff(len(fish.age))
    # Quantile residuals are costly, so only fish with a large plain residual are given one.
    far = []
    for block in fish.blocks():
        centre, sd = model.normal(theta, model.curve.mean(theta, block.age))
        far.append(np.abs(block.mean - centre) > (cutoff - 1) * sd)
    rows = np.flatnonzero(np.concatenate(far))
    if not len(rows):
        return rows
    suspects = fish.take(rows)
    residual = quantile_residuals(model, theta, suspects)
    # A fish that is close to its limit has an extreme rank too, but on the curve's side.
    centre, _ = model.normal(theta, model.curve.mean(theta, suspects.age))
    outward = np.sign(suspects.mean - centre)
    return rows[residual * outward > cutoff]
