"""The truncated normal likelihood of Diaz, Porch and Ortiz (2004), with its derivatives.

Every curve, distribution, limit, design, weight and group test goes through this one likelihood.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtr

from support.columns import Array
from support.growth.curves import Curve
from support.growth.stratified import Design

LOG_ROOT_2PI = 0.5 * np.log(2 * np.pi)
FAR = 12.0  # a limit this many SDs away removes nothing that a float can hold
BLOCK = 8192  # cells at a time: the work stays in the processor's cache at any sample size


class Variance(NamedTuple):
    """SD = the sum, over its parameters, of the parameter times mean length to a power (0 or 1).

    If `logged`, it is ln(length) that is normal, and its cells and limits are logs too.
    """

    label: str
    powers: dict[str, int]
    logged: bool = False


VARIANCES = {
    "constant_sd": Variance("constant SD", {"sd": 0}),
    "constant_cv": Variance("constant CV", {"cv": 1}),
    "linear_sd": Variance("SD linear in length", {"sd_intercept": 0, "sd_slope": 1}),
    "lognormal": Variance("lognormal lengths", {"sd_log": 0}, logged=True),
}


class Cells(NamedTuple):
    """Fish that share an age and limits, reduced to all that the likelihood needs of them."""

    age: Array
    lower: Array  # -inf where there is no minimum size
    upper: Array  # inf where there is no maximum size
    weight: Array  # the (weighted) number of fish
    mean: Array  # their mean length
    squares: Array  # their sum of squares about that mean
    design: Design | None = None  # where otoliths were chosen by length

    def take(self, rows: Array | slice) -> "Cells":
        age, lower, upper, weight, mean, squares = (values[rows] for values in self[:6])
        return Cells(
            age, lower, upper, weight, mean, squares, self.design and self.design.take(rows)
        )

    @staticmethod
    def join(parts: Sequence["Cells"]) -> "Cells":
        joined = Cells._make(
            [*map(np.concatenate, zip(*(p[:6] for p in parts), strict=True)), None]
        )
        if not (designs := [part.design for part in parts if part.design]):
            return joined
        stratum = np.concatenate([design.stratum for design in designs])
        return joined._replace(design=designs[0]._replace(stratum=stratum))

    def blocks(self) -> list["Cells"]:
        starts = range(0, len(self.age), BLOCK)
        return [self.take(slice(i, i + BLOCK)) for i in starts] if len(starts) > 1 else [self]


def log_limit(limit: Array) -> Array:
    """The log of each size limit. A minimum of -inf stays so."""
    return np.log(limit, out=np.full(np.shape(limit), -np.inf), where=limit > 0)


def log_between(a: Array, b: Array) -> Array:
    """ln P(a < Z < b) for a standard normal Z, accurate far into either tail."""
    flip = a > -b
    near, far = log_ndtr(np.where(flip, -a, b)), log_ndtr(np.where(flip, -b, a))
    return near + np.log1p(-np.exp(far - near))


def truncation(
    mean: Array, sd: Array | float, lower: Array, upper: Array
) -> tuple[Array, list[Array]]:
    """ln P(legal size), and d_j = (a^j phi(a) - b^j phi(b)) / P for j = 0 to 3.

    a and b are the limits in SDs from the mean. Legal fish average mean + sd * d_0.
    """
    a = (lower - mean) / sd
    if upper.min(initial=np.inf) == np.inf:
        a = np.maximum(a, -FAR)
        log_p = np.log(ndtr(-a)) if a.max(initial=0) < FAR else log_ndtr(-a)  # the first is faster
        return log_p, _edge(a, log_p)
    b = (upper - mean) / sd
    a, b = np.maximum(a, np.minimum(b, 0) - FAR), np.minimum(b, np.maximum(a, 0) + FAR)
    log_p = log_between(a, b)
    return log_p, [x - y for x, y in zip(_edge(a, log_p), _edge(b, log_p), strict=True)]


def _edge(z: Array, log_p: Array) -> list[Array]:
    terms = [np.exp(-0.5 * z * z - LOG_ROOT_2PI - log_p)]
    for _ in range(3):
        terms.append(terms[-1] * z)
    return terms


@dataclass(frozen=True)
class Model:
    """A curve and a variance model. `theta` holds the parameters in the order of `names`."""

    curve: Curve
    variance: Variance

    @cached_property
    def names(self) -> tuple[str, ...]:
        return (*self.curve.names, *self.variance.powers)

    def report(self, theta: Array) -> tuple[dict[str, float], Array]:
        """The parameters and what follows from them, by name, and the gradient of each (a row)."""
        rows = dict(zip(self.names, zip(theta, np.eye(len(theta)), strict=True), strict=True))
        for name, (value, gradient) in self.curve.derived(theta).items():
            rows[name] = value, np.pad(gradient, (0, len(self.variance.powers)))
        order = dict.fromkeys(["linf", "k", "t0", *(n for n in rows if n not in self.names), *rows])
        return {name: rows[name][0] for name in order}, np.array([rows[name][1] for name in order])

    def spread(self, theta: Array) -> tuple[Any, Any]:
        """The intercept and slope of SD against mean length."""
        powers = self.variance.powers.values()
        return theta[-len(powers)] if 0 in powers else 0.0, theta[-1] if 1 in powers else 0.0

    def moments(self, theta: Array, age: Array) -> tuple[Array, Array]:
        """The population's mean and SD of length at each age."""
        mean = self.curve.mean(theta, age)
        intercept, slope = self.spread(theta)
        if self.variance.logged:
            return mean, mean * np.sqrt(np.expm1(intercept**2))
        return mean, intercept + slope * mean

    def normal(self, theta: Array, mean: Array) -> tuple[Array, Array]:
        """The centre and SD of the normal variable, length or its log, at each mean length."""
        intercept, slope = self.spread(theta)
        sd = intercept + slope * mean if slope else intercept
        return np.log(mean) - sd * sd / 2 if self.variance.logged else mean, sd

    def evaluate(
        self, theta: Array, cells: Cells, expected: bool = False
    ) -> tuple[float, Array, Array]:
        """The log-likelihood, its gradient, and the observed (or expected) information.

        The log-likelihood is -inf where the model gives some age an SD that is not positive.
        """
        size = len(theta)
        llf, gradient, information = 0.0, np.zeros(size), np.zeros((size, size))
        with np.errstate(all="ignore"):
            for block in cells.blocks():
                value, scores, curvature = self._terms(theta, block, expected)
                llf += value
                gradient += scores.sum(axis=1)
                information -= curvature
            finite = np.isfinite(llf + information.sum())
        return (llf if finite else -np.inf), gradient, information

    def scores(self, theta: Array, cells: Cells) -> Array:
        """Each cell's share of the gradient: a row a parameter, a column a cell."""
        return np.hstack([self._terms(theta, block, False)[1] for block in cells.blocks()])

    def _terms(self, theta: Array, cells: Cells, expected: bool) -> tuple[float, Array, Array]:
        mean, jacobian, curvature = self.curve.derivatives(theta, cells.age)
        centre, sd = self.normal(theta, mean)
        selection = cells.design.selection if cells.design else truncation
        log_p, (d0, d1, d2, d3) = selection(centre, sd, cells.lower, cells.upper)

        # The mean of z and of z squared in each cell, where z = (length - centre) / sd.
        z1 = (cells.mean - centre) / sd
        z2 = z1 * z1 + cells.squares / (cells.weight * sd * sd)
        llf = -cells.weight @ (0.5 * z2 + log_p + (np.log(sd) + LOG_ROOT_2PI))
        if expected:
            z1, z2 = d0, 1 + d1

        # Derivatives by the centre (m) and the SD (s), as if the two were free.
        per_sd = cells.weight / sd
        per_var = per_sd / sd
        m, s = per_sd * (z1 - d0), per_sd * (z2 - 1 - d1)
        mm = per_var * (d0 * d0 - d1 - 1)
        ms = per_var * (d0 * (1 + d1) - d2 - 2 * z1)
        ss = per_var * (1 - 3 * z2 - d3 + d1 * (2 + d1))
        if self.variance.logged:  # the centre is ln(mean) - sd^2 / 2, and dln(L) = dL / L
            llf -= cells.weight @ cells.mean
            s, ss, ms = s - sd * m, ss - m + sd * (sd * mm - 2 * ms), (ms - sd * mm) / mean
            m, mm = m / mean, (mm - m) / (mean * mean)
        elif slope := self.spread(theta)[1]:  # the SD moves with the mean
            m, mm, ms = m + slope * s, mm + slope * (2 * ms + slope * ss), ms + slope * ss

        # The chain rule, to the curve's parameters and then the variance's.
        powers = self.variance.powers.values()
        basis = np.array([mean if power else np.ones(len(mean)) for power in powers])
        cross = np.array([ms * mean + s if power else ms for power in powers]) @ jacobian.T
        p = len(jacobian)
        hessian = np.empty((len(theta), len(theta)))
        hessian[:p, :p] = (jacobian * mm) @ jacobian.T + curvature(m)
        hessian[p:, :p], hessian[:p, p:] = cross, cross.T
        hessian[p:, p:] = (basis * ss) @ basis.T
        return llf, np.concatenate([jacobian * m, basis * s]), hessian
