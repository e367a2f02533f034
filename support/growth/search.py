"""Find the maximum of the likelihood: start values from a grid, then safeguarded Newton steps."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from support.columns import Array
from support.errors import FitError
from support.growth.birth import FromBirth
from support.growth.likelihood import Cells, Model
from support.growth.sample import coarsen
from support.kinds import Fault

#: Searched on the log scale. That they stay positive is the only bound there is.
POSITIVE = ("linf", "k", "l0", "sd", "cv", "sd_log")
#: At 0 these give a simpler model, which is fitted first. They are then set free in turn.
EXTRAS = ("c", "b", "amplitude", "ts", "sd_slope")

MOST_STEPS = 300
#: Each start gets this many. Only the best goes on, so a fit that fails is cheap.
TRIAL_STEPS = 30

# The grid: k times the range of ages, and u = k (t - t0) at the youngest age.
RATES = np.geomspace(0.1, 60, 14)
ONSETS = np.concatenate([[-6, -4, -2.5, -1.5, -0.8, -0.3], np.geomspace(0.004, 3, 12)])


class Optimum(NamedTuple):
    theta: Array  # a row a group
    llf: float
    information: Array  # of the free parameters
    converged: bool


def slots_for(model: Model, fixed: Mapping[str, float] | Sequence[str]) -> Array:
    """For one group, each parameter's place among the free ones; -1 if it is fixed."""
    free = np.array([name not in fixed for name in model.names])
    return np.where(free, np.cumsum(free) - 1, -1)[None, :]


def selectors(slots: Array) -> Array:
    """For each group, the 0/1 matrix that picks its parameters from the free ones."""
    return (slots[:, :, None] == np.arange(slots.max() + 1)).astype(float)


def joint(
    model: Model, groups: Sequence[Cells], theta: Array, pick: Array, expected: bool = False
) -> tuple[float, Array, Array]:
    """`Model.evaluate` summed over groups, by the free parameters."""
    size = pick.shape[2]
    llf, gradient, information = 0.0, np.zeros(size), np.zeros((size, size))
    for cells, row, select in zip(groups, theta, pick, strict=True):
        value, first, second = model.evaluate(row, cells, expected)
        if value == -np.inf:
            return value, gradient, information
        llf += value
        gradient += first @ select
        information += select.T @ second @ select
    return llf, gradient, information


def climb(
    model: Model,
    groups: Sequence[Cells],
    theta: Array,
    slots: Array,
    steps: int = MOST_STEPS,
    last: float = 1e-4,
) -> Optimum:
    """Newton's method from `theta`. Parameters with the same slot are held equal.

    A step is turned uphill where the surface is not concave, capped in size, and halved until
    it gains. The climb ends unconverged if the surface goes flat while the steps stay long:
    the best fit then lies at infinity, as when length rises in a straight line.
    """
    pick = selectors(slots)
    llf, gradient, information = joint(model, groups, theta, pick)
    if llf == -np.inf or not len(gradient):
        return Optimum(theta, llf, information, llf > -np.inf)
    free = slots >= 0
    logged = np.zeros(len(gradient), dtype=bool)
    logged[slots[free & [name in POSITIVE for name in model.names]]] = True
    span = max(np.ptp(cells.age) for cells in groups) or 1.0
    length = max(cells.mean.max() for cells in groups)
    length = np.exp(length) if model.variance.logged else length
    typical = {"t0": span, "c": length / span, "sd_intercept": length}
    values, unit = np.empty(len(gradient)), np.empty(len(gradient))
    unit[slots[free]] = np.array([typical.get(n, 1.0) for n in model.names])[free.nonzero()[1]]

    def moved(step: Array) -> Array:
        new = np.where(logged, values * np.exp(step), values + unit * step)
        return np.where(free, new[slots], theta)

    for _ in range(steps):
        if np.abs(information).max() > 1e100:  # fish that lie on the curve send the SD to zero
            break
        values[slots[free]] = theta[free]
        scale = np.where(logged, values, unit)
        slope = gradient * scale
        step, concave = _newton_step(
            slope, information * scale * scale[:, None] - np.diag(slope * logged)
        )
        gain, size = 0.5 * slope @ step, np.abs(step).max()
        if concave and size < last:  # the error left after this step is about its square
            return Optimum(moved(step), llf + gain, information, True)
        if (gain < 1e-4 and size > 0.3) or (gain < 1e-2 and theta[:, 0].max() > 100 * length):
            break
        step = step / max(1.0, size)
        for _ in range(30):
            trial = moved(step)
            result = joint(model, groups, trial, pick)
            if result[0] >= llf - 1e-13 * abs(llf):
                break
            step = step / 2
        else:
            break
        if (result[0] <= llf and not concave) or np.abs(step).max() < 1e-7:  # stuck at an edge
            break
        theta, (llf, gradient, information) = trial, result
    return Optimum(theta, llf, information, False)


def _newton_step(slope: Array, information: Array) -> tuple[Array, bool]:
    scale = 1 / np.sqrt(np.maximum(np.abs(information.diagonal()), 1e-30))
    eigenvalues, vectors = np.linalg.eigh(information * scale * scale[:, None])
    along = (slope * scale) @ vectors / np.maximum(np.abs(eigenvalues), 1e-14)
    return scale * (vectors @ along), bool(eigenvalues[0] > 1e-14)


def _starts(
    model: Model, cells: Cells, youngest: float, fixed: Mapping[str, float]
) -> Iterator[Array]:
    """Least-squares points of a grid over k and t0: the best, then the best at other k."""
    unlimited = np.full(len(cells.age), np.inf)
    cells = coarsen(cells._replace(lower=-unlimited, upper=unlimited, design=None), bands=30)
    if model.variance.logged:  # near enough to the mean and squares of the lengths themselves
        size = np.exp(cells.mean + cells.squares / cells.weight / 2)
        cells = cells._replace(mean=size, squares=cells.squares * size**2)
    curve, known = model.curve, dict.fromkeys(EXTRAS, 0.0) | dict(fixed)
    if isinstance(curve, FromBirth):  # the grid has t0, so birth enters it as a heavy cell
        birth = np.array([[0], [-np.inf], [np.inf], [cells.weight.sum()], [fixed["l0"]], [0]])
        curve, cells, youngest = curve.inner, Cells.join([cells, Cells._make([*birth, None])]), 0
    k = np.array([fixed["k"]]) if "k" in fixed else RATES / (np.ptp(cells.age) or 1.0)
    k, onset = np.meshgrid(k, ONSETS, indexing="ij")
    t0 = np.full_like(k, fixed["t0"]) if "t0" in fixed else youngest - onset / k
    age, weight = cells.age, cells.weight
    unit: Any = [
        1,
        k[..., None],
        t0[..., None],
        *(0 if n == "c" else known[n] for n in curve.names[3:]),
    ]
    with np.errstate(all="ignore"):
        g, at_youngest = curve.mean(unit, age), curve.mean(unit, np.array([youngest]))[..., 0]
        target = cells.mean - fixed["c"] * age * g if "c" in fixed else cells.mean
        linf = ((g * target) @ weight) / ((g * g) @ weight)
        linf = np.full_like(k, fixed["linf"]) if "linf" in fixed else linf
        misfit = (target - linf[..., None] * g) ** 2 @ weight
    usable = (linf > fixed.get("l0", 0)) & np.isfinite(misfit)
    if {"cv", "sd_log"} & {*model.names}:  # an SD in proportion to length needs a positive length
        usable &= at_youngest > 0
    misfit = np.where(usable, misfit, np.inf)
    ranked = np.argsort(misfit.min(axis=1))
    for i in dict.fromkeys([ranked[0], *range(1, len(k), 3)]):
        j = misfit[i].argmin()
        if usable[i, j]:
            start = {"linf": linf[i, j], "k": k[i, j], "t0": t0[i, j]}
            mean = np.abs(linf[i, j] * g[i, j]) + 1e-3 * cells.mean
            squares = cells.squares + weight * (cells.mean - mean) ** 2
            start["sd"] = start["sd_intercept"] = np.sqrt(squares.sum() / weight.sum())
            start["cv"] = start["sd_log"] = np.sqrt(squares.sum() / (weight @ mean**2))
            yield np.array([[(start | known)[name] for name in model.names]])


def maximise(model: Model, cells: Cells, fixed: Mapping[str, float]) -> Optimum:
    """The best fit to one group of fish, found with no start values."""
    # With many cells, narrow bands bring the search so close that one pass over them all is enough.
    coarse = coarsen(cells, bands=640 if len(cells.age) > 10_000 else 160)
    slots = slots_for(model, fixed)
    found: list[tuple[Optimum, Array]] = []
    for start in _starts(model, coarse, cells.age.min(), fixed):
        best = _in_stages(model, coarse, start, fixed)
        if best.llf > -np.inf:
            found.append((best, start))
        if _sharp(model, best, slots) or _agree([other for other, _ in found]):
            break
    for best, start in sorted(found, key=lambda pair: -_merit(pair[0])):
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
    tries = []
    # A free amplitude may turn negative, and so reaches the other two seasons by itself.
    seasons = 1 if "ts" not in extras else 2 if "amplitude" in extras else 4
    for ts in np.arange(seasons) / 4:
        theta = np.where([name == "ts" and name in extras for name in model.names], ts, start)
        for i in range(len(extras)):
            slots = slots_for(model, [*fixed, *extras[i:]])
            theta = climb(model, [cells], theta, slots, TRIAL_STEPS).theta
        tries.append(_settle(model, cells, theta, fixed, TRIAL_STEPS))
    return max(tries, key=_merit)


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
    return best.llf + 1e-6 * best.converged


def _agree(found: Sequence[Optimum]) -> bool:
    """Have three starts reached the same height?"""
    heights = sorted(best.llf for best in found)
    return len(heights) > 2 and heights[-1] - heights[-3] < 0.01


def _sharp(model: Model, best: Optimum, slots: Array) -> bool:
    """Is this peak narrow enough that other starts are not worth trying?"""
    if not best.converged:
        return False
    free = slots[0] >= 0
    variance = inverse(best.information).diagonal()
    relative = np.array([name in POSITIVE for name in model.names])[free]
    return bool((variance[relative] < (0.15 * best.theta[0, free][relative]) ** 2).all())


def inverse(matrix: Array) -> Array:
    """Invert a symmetric matrix whose rows differ widely in scale. NaN if it is singular."""
    with np.errstate(all="ignore"):
        scale = 1 / np.sqrt(np.abs(matrix.diagonal()))
        try:
            return np.linalg.inv(matrix * scale * scale[:, None]) * scale * scale[:, None]
        except np.linalg.LinAlgError:
            return np.full_like(matrix, np.nan)
