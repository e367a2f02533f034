"""Refit a growth model many times: profile limits and the bootstrap."""

from collections.abc import Mapping
from functools import cache, partial

import numpy as np

from support.columns import Array
from support.growth.cells import Cells
from support.growth.likelihood import Model
from support.growth.newton import POSITIVE, climb, slots_for
from support.growth.sample import Sample
from support.replicates import run_replicates, times_drawn

#: The distances at which a profile is tried, in multiples of the first guess.
DISTANCES = np.geomspace(0.5, 200, 22)
#: A positive parameter is followed until its log has moved this far: some 8,000-fold.
FARTHEST_LOG = 9


def profile_limit(
    model: Model,
    cells: Cells,
    theta: Array,
    fixed: Mapping[str, float],
    name: str,
    reach: float,
    drop: float,
) -> float:
    """Where the profile log-likelihood of `name` has fallen by `drop`.

    `reach` is a first guess at the distance, with the sign of the side to search. If the profile
    never falls that far, the limit is the end of the parameter's range.
    """
    from scipy.optimize import brentq

    place, slots = model.names.index(name), slots_for(model, [*fixed, name])
    floor = model.evaluate(theta, cells).llf - drop
    logged = name in POSITIVE
    solved = {0.0: theta}  # by distance. Each refit starts from the nearest of these

    def value(distance: float) -> float:
        if logged:
            return theta[place] * np.exp(distance * np.clip(reach / theta[place], -1, 1))
        return theta[place] + distance * reach

    @cache  # a second visit, from another start, must not give another answer
    def height(distance: float) -> float:
        start = solved[min(solved, key=lambda known: abs(known - distance))].copy()
        start[place] = value(distance)
        best = climb(model, [cells], start[None, :], slots)
        if best.llf == -np.inf:
            return -drop
        solved[distance] = best.theta[0]
        return best.llf - floor

    inner = 0.0
    for outer in DISTANCES:
        if logged and abs(np.log(value(outer) / theta[place])) > FARTHEST_LOG:
            break
        if height(outer) < 0:
            return value(brentq(height, inner, outer, xtol=1e-5))
        inner = outer
    if reach > 0:
        return np.inf
    return 0.0 if logged else -np.inf


def _refit(
    model: Model, sample: Sample, theta: Array, slots: Array, rng: np.random.Generator
) -> Array:
    """One replicate: the reported parameters, and then 1 if the refit converged or 0 if not."""
    if sample.cluster is None:
        times = times_drawn(rng, len(sample))
    else:
        times = times_drawn(rng, sample.cluster.max() + 1)[sample.cluster]
    best = climb(model, [sample.cells(times)], theta[None, :], slots)
    estimates = model.report(best.theta[0]).values
    return np.array([*estimates.values(), best.converged])


def bootstrap(
    model: Model,
    sample: Sample,
    theta: Array,
    fixed: Mapping[str, float],
    replicates: int,
    seed: int,
    workers: int | None,
) -> tuple[Array, int]:
    """The parameters of each refit to resampled trips (or fish), and how many did not converge."""
    draw = partial(_refit, model, sample, theta, slots_for(model, fixed))
    rows = np.array(run_replicates(draw, replicates, seed, workers, "Growth bootstrap"))
    estimates, converged = rows[:, :-1], rows[:, -1]
    return estimates, int((converged == 0).sum())
