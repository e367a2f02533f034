"""Start values for a growth fit, from least squares on a grid of k and t0."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from support.columns import Array
from support.growth.birth import FromBirth
from support.growth.cells import Cells, coarsen
from support.growth.likelihood import Model

#: At 0 these give a simpler model, which is fitted first. They are then set free in turn.
EXTRAS = ("c", "b", "amplitude", "ts", "sd_slope")

# The grid: k times the range of ages, and u = k (t - t0) at the youngest age.
RATES = np.geomspace(0.1, 60, 14)
ONSETS = np.concatenate([[-6, -4, -2.5, -1.5, -0.8, -0.3], np.geomspace(0.004, 3, 12)])


def starts(
    model: Model, cells: Cells, youngest: float, fixed: Mapping[str, float]
) -> Iterator[Array]:
    """The best point of the grid, and then the best at each of several other values of k."""
    cells = _mean_lengths(model, cells)
    curve, known = model.curve, dict.fromkeys(EXTRAS, 0.0) | dict(fixed)
    if isinstance(curve, FromBirth):  # the grid has t0, so birth enters it as a heavy cell
        curve, cells, youngest = curve.inner, _with_birth(cells, fixed["l0"]), 0
    age, weight = cells.age, cells.weight

    # The grid has a row for each k, and a column for each t0.
    rates = np.array([fixed["k"]]) if "k" in fixed else RATES / (np.ptp(age) or 1.0)
    k, onset = np.meshgrid(rates, ONSETS, indexing="ij")
    t0 = np.full_like(k, fixed["t0"]) if "t0" in fixed else youngest - onset / k

    # At each point, length is linf times a known shape, so linf has a closed form.
    extras = [0 if name == "c" else known[name] for name in curve.names[3:]]
    unit_curve: Any = [1, k[..., None], t0[..., None], *extras]
    with np.errstate(all="ignore"):
        shape = curve.mean(unit_curve, age)
        at_youngest = curve.mean(unit_curve, np.array([youngest]))[..., 0]
        target = cells.mean - fixed["c"] * age * shape if "c" in fixed else cells.mean
        if "linf" in fixed:
            linf = np.full_like(k, fixed["linf"])
        else:
            linf = ((shape * target) @ weight) / ((shape * shape) @ weight)
        misfit = (target - linf[..., None] * shape) ** 2 @ weight
    usable = (linf > fixed.get("l0", 0)) & np.isfinite(misfit)
    if "cv" in model.names or "sd_log" in model.names:
        usable &= at_youngest > 0  # an SD in proportion to length needs a positive length
    misfit = np.where(usable, misfit, np.inf)

    best_row = np.argsort(misfit.min(axis=1))[0]
    other_rows = [row for row in range(1, len(k), 3) if row != best_row]
    for row in [best_row, *other_rows]:
        point = row, misfit[row].argmin()
        if usable[point]:
            start = {"linf": linf[point], "k": k[point], "t0": t0[point]}
            start |= _spreads(cells, linf[point] * shape[point])
            start |= known
            yield np.array([[start[name] for name in model.names]])


def _mean_lengths(model: Model, cells: Cells) -> Cells:
    """Lengths in a few bands of age, whatever their limits, and not in logs."""
    unlimited = np.full(len(cells.age), np.inf)
    cells = coarsen(cells._replace(lower=-unlimited, upper=unlimited, design=None), bands=30)
    if model.variance.logged:  # near enough to the mean and squares of the lengths themselves
        length = np.exp(cells.mean + cells.squares / cells.weight / 2)
        return cells._replace(mean=length, squares=cells.squares * length**2)
    return cells


def _with_birth(cells: Cells, l0: float) -> Cells:
    """The cells and one more, at age 0, that weighs as much as all of them."""
    birth = Cells(
        age=np.zeros(1),
        lower=np.array([-np.inf]),
        upper=np.array([np.inf]),
        weight=np.array([cells.weight.sum()]),
        mean=np.array([l0]),
        squares=np.zeros(1),
    )
    return Cells.join([cells, birth])


def _spreads(cells: Cells, fitted: Array) -> dict[str, float]:
    """A start for each kind of spread, from the residuals about these fitted lengths."""
    fitted = np.abs(fitted) + 1e-3 * cells.mean  # kept above zero
    squares = (cells.squares + cells.weight * (cells.mean - fitted) ** 2).sum()
    sd = np.sqrt(squares / cells.weight.sum())
    cv = np.sqrt(squares / (cells.weight @ fitted**2))
    return {"sd": sd, "sd_intercept": sd, "cv": cv, "sd_log": cv}
