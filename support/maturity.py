"""The logistic curve of proportion mature, or of proportion male, by age or length."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import expit, log_expit, logit, xlogy

from support import columns, regression
from support.checks import Check
from support.columns import Array
from support.errors import FitError, InputError
from support.kinds import Fault

MOST_STEPS = 100  # of Newton's method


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
        # At the step itself there may be fish of both kinds, and their own proportion stands.
        tied = self.data["y"][self.data["x"] == x50]
        return np.heaviside((x - x50) * np.sign(slope), tied.mean() if len(tied) else 0.5)

    def bands(self, x: ArrayLike, alpha: float = 0.05) -> pd.DataFrame:
        """By x: the `fitted` proportion, and its confidence limits `lower` and `upper`."""
        x = np.atleast_1d(np.asarray(x, dtype=float))
        design = np.array([np.ones(len(x)), x])
        # The limits are found on the logit scale, so that they stay between 0 and 1.
        centre = self._line @ design
        variance = np.abs((design * (self._line_cov @ design)).sum(axis=0))
        reach = self._t(alpha) * np.sqrt(variance)
        lower, upper = expit(centre - reach), expit(centre + reach)
        table = {"fitted": self.predict(x), "lower": lower, "upper": upper}
        return pd.DataFrame(table, pd.Index(x, name="x"))

    def quantile(self, p: float, alpha: float = 0.05) -> pd.Series:
        """The age or length at which the proportion is `p`, as a row of `table`."""
        if not 0 < p < 1:
            raise InputError(f"p is {p}.", "Use a proportion between 0 and 1, such as 0.95.")
        x50, slope = self.params
        gradient = np.array(
            [1, -logit(p) / slope**2]
        )  # of x by x50 and slope, for the delta method
        se = np.sqrt(np.abs(gradient @ self._cov @ gradient))
        x, reach = x50 + logit(p) / slope, self._t(alpha) * se
        return pd.Series({"estimate": x, "se": se, "lower": x - reach, "upper": x + reach})


def fit_maturity(
    fish: pd.DataFrame, x: str = "age", mature: str = "mature", cluster: str | None = None
) -> MaturityFit:
    r"""Fit a logistic curve to whether each fish is mature, or male, by maximum likelihood.

    .. math::

        P(x) = \frac{1}{1 + e^{-\text{slope} \, (x - x_{50})}}, \qquad
        \ell = \sum_i \left[ y_i \ln P(x_i) + (1 - y_i) \ln (1 - P(x_i)) \right]

    Fish :math:`i` has the age or length :math:`x_i`, and :math:`y_i` is 1 if it is mature.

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
    size = columns.numbers(columns.column(fish, x))
    state = _states(columns.column(fish, mature))
    faults = {f"no {x}": np.isnan(size), f"impossible {x}": (size < 0) | np.isinf(size)}
    faults["no label"] = np.isnan(state)
    used = regression.usable(fish, size, state, faults, cluster)
    size, state = used.data.to_numpy().T
    if np.ptp(state) == 0:
        raise FitError(
            f"All {len(size):,} fish are of one kind, so there is no curve to fit.",
            "Check which stages count as which, or sample a wider range of ages.",
            kind=Fault.ONE_KIND,
        )
    cell, values = pd.factorize(size)
    counts = _Counts(x=values, n=np.bincount(cell), yes=np.bincount(cell, state))
    step = check_overlap(no=values[counts.yes < counts.n], yes=values[counts.yes > 0])
    if step:
        return _step_fit(used, counts, step)
    fit = _logistic_fit(used, counts)
    check_midpoint(fit)
    return fit


class _Counts(NamedTuple):
    """The fish of each distinct age or length, and how many of them are mature."""

    x: Array
    n: Array
    yes: Array


def _step_fit(used: regression.Usable, counts: _Counts, step: tuple[float, float]) -> MaturityFit:
    """A step gives the observed proportion at every x, and has no standard errors."""
    share = counts.yes / counts.n
    llf = np.sum(xlogy(counts.yes, share) + xlogy(counts.n - counts.yes, 1 - share))
    unknown = np.full((2, 2), np.nan)
    return MaturityFit(
        params=pd.Series(step, ["x50", "slope"]),
        data=used.data,
        excluded=used.excluded,
        trips=None,
        _cov=unknown,
        llf=float(llf),
        _line=np.full(2, np.nan),
        _line_cov=unknown,
    )


def _logistic_fit(used: regression.Usable, counts: _Counts) -> MaturityFit:
    line, line_cov, llf = _newton(counts)
    if used.trip is not None:
        size, state = used.data.to_numpy().T
        residual = state - expit(line[0] + line[1] * size)
        line_cov = regression.cov_by_trip(size, residual, line_cov, used.trip)
    # From the line's intercept and slope to x50 and slope, with the delta method for their errors.
    slope = line[1] or 1e-30  # exactly level, and so with no midpoint
    x50 = -line[0] / slope
    jacobian = np.array([[-1 / slope, -x50 / slope], [0, 1]])
    return MaturityFit(
        params=pd.Series({"x50": x50, "slope": slope}),
        data=used.data,
        excluded=used.excluded,
        trips=used.trips,
        _cov=jacobian @ line_cov @ jacobian.T,
        llf=float(llf),
        _line=line,
        _line_cov=line_cov,
    )


def _states(values: pd.Series) -> Array:
    """1, 0 or NaN for each fish."""
    state = values.astype(float) if pd.api.types.is_numeric_dtype(values) else values
    other = state.notna() & ~state.isin([0, 1])
    if other.any():
        raise InputError(
            f"Column '{values.name}' must hold 1 and 0, "
            f"or True and False, and row {values.index[other][0]} does not.",
            "Say which stages are mature, as in stage.map({'Immature': "
            "0, 'Resting': 1}), which leaves other stages blank.",
            kind=Fault.NOT_BINARY,
        )
    return state.to_numpy(dtype=float, na_value=np.nan)


def _newton(counts: _Counts) -> tuple[Array, Array, float]:
    """The line of logit P, the inverse of its information, and the log-likelihood."""
    x, n, yes = counts
    design, line = np.array([np.ones(len(x)), x]), np.zeros(2)

    def llf(line: Array) -> float:
        return yes @ log_expit(line @ design) + (n - yes) @ log_expit(-line @ design)

    for _ in range(MOST_STEPS):
        p = expit(line @ design)
        cov = np.linalg.inv(design * (n * p * (1 - p)) @ design.T)
        score = design @ (yes - n * p)
        step = cov @ score
        if score @ step < 1e-12:  # twice the gain that is left
            return line, cov, llf(line)
        while llf(line + step) < llf(line) - 1e-6:
            step /= 2
        line = line + step
    raise FitError(
        "The logistic fit did not converge.", "Look for a mistyped value.", kind=Fault.NOT_CONVERGED
    )


class Separation(Check):
    """Do the two kinds of fish fail to overlap in age or length, so that the ogive is a step?"""

    kind = "separation"
    judges = ("maturity", "proportion_male")
    worst = "do_not_use"
    remedy = "Use the observed proportions, or sample more fish near the change."


def check_overlap(no: Array, yes: Array) -> tuple[float, float] | None:
    """The midpoint and slope of the step, if the x of the two kinds of fish do not overlap."""
    if no.max() <= yes.min():
        below, above, slope = no.max(), yes.min(), np.inf
    elif yes.max() <= no.min():
        below, above, slope = yes.max(), no.min(), -np.inf
    else:
        return None
    Separation.warn(
        "The two kinds of fish are separated: "
        f"one ends at {below:g} and the other starts at {above:g}. "
        "The slope has no finite estimate, so the curve is a step."
    )
    return (below + above) / 2, slope


class MidpointOutside(Check):
    """Does the ogive's midpoint lie outside the ages or lengths that were sampled?"""

    kind = "midpoint_outside"
    judges = ("maturity", "proportion_male")
    remedy = "Use the curve within that range, and do not quote its midpoint."


def check_midpoint(fit: MaturityFit) -> None:
    least, most = fit.span
    if not least <= fit.params["x50"] <= most:
        first, last = fit.predict([least, most])
        MidpointOutside.warn(
            f"The midpoint lies outside the data: from {least:g} to {most:g}, "
            f"the fitted proportion only goes from {first:.2f} to {last:.2f}."
        )
