"""The logistic curve of proportion mature, or of proportion male, by age or length."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import expit, log_expit, logit, xlogy

from support import columns, regression
from support.columns import Array
from support.errors import FitError, InputError, warn
from support.kinds import Fault


@dataclass(frozen=True, eq=False, repr=False)
class MaturityFit(regression.Regression):
    """What `fit_maturity` returns: P = 1 / (1 + exp(-slope (x - x50))).

    Attributes
    ----------
    params : Series
        x50 and slope.
    llf : float
        The log-likelihood.
    separated : bool
        Whether the two kinds of fish do not overlap in x. The curve is then a step, with an
        infinite slope and no standard errors.
    """

    llf: float
    _line: Array  # the intercept and slope of logit P
    _line_cov: Array

    @property
    def separated(self) -> bool:
        return bool(np.isinf(self.params["slope"]))

    def predict(self, x: ArrayLike) -> Array:
        """The proportion at each age or length."""
        x = np.asarray(x, dtype=float)
        if not self.separated:
            return expit(self._line[0] + self._line[1] * x)
        x50, slope = self.params
        tied = self.data["y"][self.data["x"] == x50]
        return np.heaviside((x - x50) * np.sign(slope), tied.mean() if len(tied) else 0.5)

    def bands(self, x: ArrayLike, alpha: float = 0.05) -> pd.DataFrame:
        """By x: the `fitted` proportion, and its confidence limits `lower` and `upper`."""
        x = np.atleast_1d(np.asarray(x, dtype=float))
        design = np.array([np.ones(len(x)), x])
        reach = self._t(alpha) * np.sqrt(np.abs((design * (self._line_cov @ design)).sum(axis=0)))
        lower, upper = expit(self._line @ design + np.outer([-1, 1], reach))
        table = {"fitted": self.predict(x), "lower": lower, "upper": upper}
        return pd.DataFrame(table, pd.Index(x, name="x"))

    def quantile(self, p: float, alpha: float = 0.05) -> pd.Series:
        """The age or length at which the proportion is `p`, as a row of `table`."""
        if not 0 < p < 1:
            raise InputError(f"p is {p}.", "Use a proportion between 0 and 1, such as 0.95.")
        x50, slope = self.params
        gradient = np.array([1, -logit(p) / slope**2])
        se = np.sqrt(np.abs(gradient @ self._cov @ gradient))
        x, reach = x50 + logit(p) / slope, self._t(alpha) * se
        return pd.Series({"estimate": x, "se": se, "lower": x - reach, "upper": x + reach})


def fit_maturity(
    fish: pd.DataFrame, x: str = "age", mature: str = "mature", cluster: str | None = None
) -> MaturityFit:
    """Fit a logistic curve to whether each fish is mature, or male, by maximum likelihood.

    Warns if the two kinds of fish do not overlap, or if the midpoint lies outside the data.

    Parameters
    ----------
    x : str
        The column of ages or lengths.
    mature : str
        A column of 1 and 0, or True and False. Resting fish are mature. Leave a fish of unknown
        stage blank.
    cluster : str, optional
        A column of trip ids, for the standard errors.

    Notes
    -----
    Checked against R's `glm`, MASS's `dose.p` and sandwich on black sea bass.

    Examples
    --------
    >>> fish = pd.DataFrame({"age": [1, 2, 2, 3, 3, 4], "mature": [0, 0, 1, 0, 1, 1]})
    >>> round(float(fit_maturity(fish).params["x50"]), 2)
    2.5
    """
    size, state = columns.numbers(columns.column(fish, x)), _states(columns.column(fish, mature))
    faults = {f"no {x}": np.isnan(size), f"impossible {x}": (size < 0) | np.isinf(size)}
    faults["no label"] = np.isnan(state)
    data, excluded, trip = regression.usable(fish, size, state, faults, cluster)
    size, state = data.to_numpy().T
    if np.ptp(state) == 0:
        raise FitError(
            f"All {len(data):,} fish are of one kind, so there is no curve to fit.",
            "Check which stages count as which, or sample a wider range of ages.",
            kind=Fault.ONE_KIND,
        )
    cell, values = pd.factorize(size)
    n, yes = np.bincount(cell), np.bincount(cell, state)
    if step := _step(values[yes < n], values[yes > 0]):
        params, line, trips = np.array(step), np.full(2, np.nan), None
        cov = line_cov = np.full((2, 2), np.nan)
        llf = np.sum(xlogy(yes, yes / n) + xlogy(n - yes, 1 - yes / n))
    else:
        line, bread, llf = _logistic(values, n, yes)
        residual = state - expit(line[0] + line[1] * size)
        trips, line_cov = regression.errors(size, residual, bread, trip)
        slope = line[1] or 1e-30  # exactly level, and so with no midpoint
        params = np.array([-line[0] / slope, slope])
        jacobian = np.array([[-1 / slope, -params[0] / slope], [0, 1]])
        cov = jacobian @ line_cov @ jacobian.T
    estimates = pd.Series(params, ["x50", "slope"])
    fit = MaturityFit(estimates, data, excluded, trips, cov, float(llf), line, line_cov)
    if not fit.separated and not fit.span[0] <= params[0] <= fit.span[1]:
        first, last = fit.predict(fit.span)
        warn(
            f"The midpoint lies outside the data: from {fit.span[0]:g} to {fit.span[1]:g}, "
            f"the fitted proportion only goes from {first:.2f} to {last:.2f}.",
            "Use the curve within that range, and do not quote its midpoint.",
            kind="midpoint_outside",
            weight="caution",
        )
    return fit


def _states(values: pd.Series) -> Array:
    """1, 0 or NaN for each fish."""
    state = values.astype(float) if pd.api.types.is_numeric_dtype(values) else values
    if (other := state.notna() & ~state.isin([0, 1])).any():
        raise InputError(
            f"Column '{values.name}' must hold 1 and 0, "
            f"or True and False, and row {values.index[other][0]} does not.",
            "Say which stages are mature, as in stage.map({'Immature': "
            "0, 'Resting': 1}), which leaves other stages blank.",
            kind=Fault.NOT_BINARY,
        )
    return state.to_numpy(dtype=float, na_value=np.nan)


def _step(no: Array, yes: Array) -> tuple[float, float] | None:
    """The midpoint and slope, with a warning, if the two kinds of fish do not overlap."""
    for below, above, slope in ((no.max(), yes.min(), np.inf), (yes.max(), no.min(), -np.inf)):
        if below <= above:
            warn(
                "The two kinds of fish are separated: "
                f"one ends at {below:g} and the other starts at {above:g}. "
                "The slope has no finite estimate, so the curve is a step.",
                "Use the observed proportions, or sample more fish near the change.",
                kind="separation",
                weight="do_not_use",
            )
            return (below + above) / 2, slope
    return None


def _logistic(x: Array, n: Array, yes: Array) -> tuple[Array, Array, float]:
    """The line, the inverse of its information, and the log-likelihood, by Newton's method."""
    design, line = np.array([np.ones(len(x)), x]), np.zeros(2)

    def llf(line: Array) -> float:
        return yes @ log_expit(line @ design) + (n - yes) @ log_expit(-line @ design)

    for _ in range(100):
        p = expit(line @ design)
        bread = np.linalg.inv(design * (n * p * (1 - p)) @ design.T)
        score = design @ (yes - n * p)
        if score @ (step := bread @ score) < 1e-12:
            return line, bread, llf(line)
        while llf(line + step) < llf(line) - 1e-6:
            step /= 2
        line = line + step
    raise FitError(
        "The logistic fit did not converge.", "Look for a mistyped value.", kind=Fault.NOT_CONVERGED
    )
