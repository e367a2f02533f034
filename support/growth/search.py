"""Find the maximum of the likelihood with no start values: which climbs to make, and when."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from support.columns import Array
from support.errors import FitError
from support.growth.cells import Cells, coarsen
from support.growth.likelihood import Model
from support.growth.newton import MOST_STEPS, POSITIVE, Optimum, climb, inverse, slots_for
from support.growth.starts import EXTRAS, starts
from support.kinds import Fault

#: Each start gets this many steps. Only the best goes on, so a fit that fails is cheap.
TRIAL_STEPS = 30
#: No other start is tried if each positive parameter has a smaller SE, as a share of it.
SHARP = 0.15
#: Climbs whose log-likelihoods are this close have reached the same height.
SAME_HEIGHT = 0.01


class _Trial(NamedTuple):
    start: Array
    end: Optimum


def maximise(model: Model, cells: Cells, fixed: Mapping[str, float]) -> Optimum:
    """The best fit to one group of fish."""
    # With many cells, narrow bands bring the search so close that one pass over them all is enough.
    coarse = coarsen(cells, bands=640 if len(cells.age) > 10_000 else 160)
    trials: list[_Trial] = []
    for start in starts(model, coarse, cells.age.min(), fixed):
        end = _in_stages(model, coarse, start, fixed)
        if end.llf > -np.inf:
            trials.append(_Trial(start, end))
        if _is_sharp(model, end, fixed) or _three_agree(trials):
            break
    for start, best in sorted(trials, key=lambda trial: -_merit(trial.end)):
        if not best.converged:
            best = _settle(model, coarse, best.theta, fixed, MOST_STEPS)
        if coarse is not cells:
            best = _settle(model, cells, best.theta, fixed, MOST_STEPS if best.converged else 5)
            if best.llf == -np.inf:  # the coarse fit left the very youngest fish with no SD
                best = _settle(model, cells, start, fixed, MOST_STEPS)
        if best.llf > -np.inf:
            return best
    raise FitError(
        f"With {model.variance.label}, "
        "the curve gives the youngest fish no positive SD, so it cannot be fitted.",
        "Hold t0 below the youngest age, or use",
        kind=Fault.NO_SPREAD,
        settings={"variance": "constant_sd"},
    )


def _in_stages(model: Model, cells: Cells, start: Array, fixed: Mapping[str, float]) -> Optimum:
    """Climb from the simplest model up to this one; if it is seasonal, from each season."""
    extras = [name for name in EXTRAS if name in model.names and name not in fixed]
    if "ts" not in extras:
        seasons = [0.0]
    elif "amplitude" in extras:  # it may turn negative, and so reach the other two by itself
        seasons = [0.0, 0.25]
    else:
        seasons = [0.0, 0.25, 0.5, 0.75]
    ends = []
    for season in seasons:
        theta = start.copy()
        if "ts" in extras:
            theta[0, model.names.index("ts")] = season
        for freed in range(len(extras)):
            slots = slots_for(model, [*fixed, *extras[freed:]])
            theta = climb(model, [cells], theta, slots, TRIAL_STEPS).theta
        ends.append(_settle(model, cells, theta, fixed, TRIAL_STEPS))
    return max(ends, key=_merit)


def _settle(
    model: Model, cells: Cells, theta: Array, fixed: Mapping[str, float], steps: int
) -> Optimum:
    """Climb, and end at the curve's standard values."""
    for _ in range(3):
        best = climb(model, [cells], theta, slots_for(model, fixed), steps)
        theta = model.curve.standard(best.theta[0], fixed)[None, :]
        if np.abs(theta - best.theta).max() < 1e-9:
            break
    return best


def _merit(best: Optimum) -> float:
    """The log-likelihood, with a tie going to the climb that converged."""
    return best.llf + 1e-6 * best.converged


def _three_agree(trials: Sequence[_Trial]) -> bool:
    """Have three starts reached the same, greatest height?"""
    heights = sorted(trial.end.llf for trial in trials)
    return len(heights) >= 3 and heights[-1] - heights[-3] < SAME_HEIGHT


def _is_sharp(model: Model, best: Optimum, fixed: Mapping[str, float]) -> bool:
    """Is this peak narrow enough that other starts are not worth trying?"""
    if not best.converged:
        return False
    free = np.array([name not in fixed for name in model.names])
    positive = np.array([name in POSITIVE for name in model.names])[free]
    variance, estimate = inverse(best.information).diagonal(), best.theta[0, free]
    return bool((variance[positive] < (SHARP * estimate[positive]) ** 2).all())
