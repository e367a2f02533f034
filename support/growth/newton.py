"""Climb the likelihood of one or more groups of fish, by safeguarded Newton steps.

`theta` has a row for each group and a column for each of the model's parameters. `slots` has the
same shape, and gives each one's place among the free parameters, or -1 if it is fixed. Groups
share a parameter by giving it the same slot.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from support.columns import Array
from support.growth.cells import Cells
from support.growth.likelihood import Evaluation, Model

#: Searched on the log scale. That they stay positive is the only bound there is.
POSITIVE = ("linf", "k", "l0", "sd", "cv", "sd_log")
MOST_STEPS = 300
MOST_HALVINGS = 30


class Optimum(NamedTuple):
    """Where a climb ended."""

    theta: Array  # a row a group
    llf: float
    information: Array  # of the free parameters
    converged: bool


def slots_for(model: Model, fixed: Collection[str]) -> Array:
    """The slots of a single group."""
    free = np.array([name not in fixed for name in model.names])
    return np.where(free, np.cumsum(free) - 1, -1)[None, :]


def selectors(slots: Array) -> Array:
    """For each group, the 0/1 matrix that picks its parameters from the free ones."""
    return (slots[:, :, None] == np.arange(slots.max() + 1)).astype(float)


def joint(
    model: Model, groups: Sequence[Cells], theta: Array, pick: Array, expected: bool = False
) -> Evaluation:
    """`Model.evaluate` summed over groups, by the free parameters. `pick` is from `selectors`."""
    size = pick.shape[2]
    llf, gradient, information = 0.0, np.zeros(size), np.zeros((size, size))
    for cells, row, select in zip(groups, theta, pick, strict=True):
        group = model.evaluate(row, cells, expected)
        if group.llf == -np.inf:
            return Evaluation(-np.inf, gradient, information)
        llf += group.llf
        gradient += group.gradient @ select
        information += select.T @ group.information @ select
    return Evaluation(llf, gradient, information)


class _Scales:
    """The scales on which the free parameters are searched, where a step of 1 is a long one.

    Positive parameters move in logs, and the others in a unit that suits these fish. So the
    search is the same in any unit of age or length.
    """

    def __init__(self, model: Model, groups: Sequence[Cells], slots: Array) -> None:
        self.slots, self.free = slots, slots >= 0
        age_span = max(np.ptp(cells.age) for cells in groups) or 1.0
        self.longest = max(cells.mean.max() for cells in groups)
        if model.variance.logged:
            self.longest = np.exp(self.longest)
        units = {"t0": age_span, "c": self.longest / age_span, "sd_intercept": self.longest}
        # Where in theta each free parameter is found. Any one of the groups that share it will do.
        self.group, self.column = np.empty((2, slots.max() + 1), dtype=int)
        self.group[slots[self.free]], self.column[slots[self.free]] = self.free.nonzero()
        names = [model.names[column] for column in self.column]
        self.logged = np.array([name in POSITIVE for name in names])
        self.unit = np.array([units.get(name, 1.0) for name in names])

    def derivatives(self, theta: Array, at: Evaluation) -> tuple[Array, Array]:
        """The gradient and the information, on these scales."""
        scale = np.where(self.logged, theta[self.group, self.column], self.unit)
        slope = at.gradient * scale
        return slope, at.information * scale * scale[:, None] - np.diag(slope * self.logged)

    def moved(self, theta: Array, step: Array) -> Array:
        """`theta` after a step on these scales."""
        values = theta[self.group, self.column]
        values = np.where(self.logged, values * np.exp(step), values + self.unit * step)
        return np.where(self.free, values[self.slots], theta)


def climb(
    model: Model,
    groups: Sequence[Cells],
    theta: Array,
    slots: Array,
    steps: int = MOST_STEPS,
    last_step: float = 1e-4,
) -> Optimum:
    """Newton's method from `theta`, until a step is shorter than `last_step`.

    A step is turned uphill where the surface is not concave, capped in size, and halved until
    it gains. The climb ends unconverged if the surface goes flat while the steps stay long:
    the best fit then lies at infinity, as when length rises in a straight line.
    """
    pick = selectors(slots)
    here = joint(model, groups, theta, pick)
    if here.llf == -np.inf or not len(here.gradient):
        return Optimum(theta, here.llf, here.information, converged=here.llf > -np.inf)
    scales = _Scales(model, groups, slots)
    for _ in range(steps):
        if np.abs(here.information).max() > 1e100:  # fish on the curve send the SD to zero
            break
        slope, information = scales.derivatives(theta, here)
        step, concave = _newton_step(slope, information)
        gain, size = float(0.5 * slope @ step), np.abs(step).max()
        if concave and size < last_step:  # the error left after this step is about its square
            theta = scales.moved(theta, step)
            return Optimum(theta, here.llf + gain, here.information, converged=True)
        flat = gain < 1e-4 and size > 0.3
        linf_runs_away = gain < 1e-2 and theta[:, 0].max() > 100 * scales.longest
        if flat or linf_runs_away:
            break
        step = step / max(1.0, size)
        for _ in range(MOST_HALVINGS):
            trial = scales.moved(theta, step)
            there = joint(model, groups, trial, pick)
            if there.llf >= here.llf - 1e-13 * abs(here.llf):  # no lower, but for rounding
                break
            step = step / 2
        else:  # no step along this line gains
            break
        stuck_at_an_edge = (there.llf <= here.llf and not concave) or np.abs(step).max() < 1e-7
        if stuck_at_an_edge:
            break
        theta, here = trial, there
    return Optimum(theta, here.llf, here.information, converged=False)


def _newton_step(slope: Array, information: Array) -> tuple[Array, bool]:
    """The step, and whether the surface is concave. Taking |eigenvalue| always points it uphill."""
    scale = 1 / np.sqrt(np.maximum(np.abs(information.diagonal()), 1e-30))
    eigenvalues, vectors = np.linalg.eigh(information * scale * scale[:, None])
    along = (slope * scale) @ vectors / np.maximum(np.abs(eigenvalues), 1e-14)
    return scale * (vectors @ along), bool(eigenvalues[0] > 1e-14)


def inverse(matrix: Array) -> Array:
    """Invert a symmetric matrix whose rows differ widely in scale. NaN if it is singular."""
    with np.errstate(all="ignore"):
        scale = 1 / np.sqrt(np.abs(matrix.diagonal()))
        try:
            return np.linalg.inv(matrix * scale * scale[:, None]) * scale * scale[:, None]
        except np.linalg.LinAlgError:
            return np.full_like(matrix, np.nan)
