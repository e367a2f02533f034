"""The truncated normal likelihood of Diaz, Porch and Ortiz (2004), with its derivatives.

Length at age is normal in the population (their equation 1). A fish below its minimum size is
never landed, so the density of a landed length is that normal density, divided by the chance that
a fish of its age is legal (equation 2). The fit maximises the sum of the logs (equation 3):

    log-likelihood = sum over fish of [ ln density(length | age) - ln P(legal | age) ]

That is `log_likelihood`, below. Every curve, distribution, limit, design, weight and group test
goes through it. `Model` gives it the mean and SD at each age, and works out its derivatives.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from support.columns import Array
from support.growth.cells import Cells
from support.growth.curves import Curve
from support.growth.normal import LOG_ROOT_2PI, Selection, truncation


def log_likelihood(fish: Array, z_squared: Array, sd: Array, log_legal: Array) -> float:
    r"""The log-likelihood of fish that could be sampled only if they were of legal size.

    .. math::

        \ell = \sum_i \left[ -\tfrac{1}{2} z_i^2 - \ln (\sigma_i \sqrt{2\pi})
        - \ln P(\text{legal} \mid a_i) \right], \qquad z_i = \frac{l_i - \mu(a_i)}{\sigma_i}

    Each element stands for the `fish` that share an age and limits, with the mean of their z².

    References
    ----------
    Diaz, Porch and Ortiz 2004, SFD-2004-038. Their equation 3 is the negative of this.
    """
    log_density = -0.5 * z_squared - (np.log(sd) + LOG_ROOT_2PI)
    return fish @ (log_density - log_legal)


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


class Evaluation(NamedTuple):
    """The log-likelihood at one point, with its first derivatives and minus its second."""

    llf: float
    gradient: Array
    information: Array


class Reported(NamedTuple):
    """The parameters and what follows from them, by name, and the gradient of each (a row)."""

    values: dict[str, float]
    gradients: Array


class _Terms(NamedTuple):
    """The log-likelihood of some cells, each cell's gradient (a column), and the Hessian."""

    llf: float
    scores: Array
    hessian: Array


class _Partials(NamedTuple):
    """Each cell's log-likelihood, differentiated once or twice by its mean (m) and its SD (s)."""

    m: Array
    s: Array
    mm: Array
    ms: Array
    ss: Array


@dataclass(frozen=True)
class Model:
    """A curve and a variance model. `theta` holds the parameters in the order of `names`."""

    curve: Curve
    variance: Variance

    @cached_property
    def names(self) -> tuple[str, ...]:
        return (*self.curve.names, *self.variance.powers)

    def report(self, theta: Array) -> Reported:
        """linf, k and t0; then what else follows from the parameters; then the other parameters."""
        values = dict(zip(self.names, theta, strict=True))
        gradients = dict(zip(self.names, np.eye(len(theta)), strict=True))
        derived = self.curve.derived(theta)
        for name, (value, gradient) in derived.items():
            values[name] = value
            gradients[name] = np.pad(gradient, (0, len(self.variance.powers)))
        order = dict.fromkeys(["linf", "k", "t0", *derived, *self.names])
        return Reported(
            values={name: values[name] for name in order},
            gradients=np.array([gradients[name] for name in order]),
        )

    def spread(self, theta: Array) -> tuple[Any, Any]:
        """The intercept and slope of SD against mean length. They are the last of `theta`."""
        powers = self.variance.powers.values()
        intercept = theta[-len(powers)] if 0 in powers else 0.0
        slope = theta[-1] if 1 in powers else 0.0
        return intercept, slope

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
        if self.variance.logged:
            return np.log(mean) - sd * sd / 2, sd  # so that the curve is still the mean length
        return mean, sd

    def evaluate(self, theta: Array, cells: Cells, expected: bool = False) -> Evaluation:
        """The log-likelihood, its gradient, and the observed (or expected) information.

        The log-likelihood is -inf where the model gives some age an SD that is not positive.
        """
        size = len(theta)
        llf, gradient, information = 0.0, np.zeros(size), np.zeros((size, size))
        with np.errstate(all="ignore"):
            for block in cells.blocks():
                terms = self._terms(theta, block, expected)
                llf += terms.llf
                gradient += terms.scores.sum(axis=1)
                information -= terms.hessian
            if not np.isfinite(llf + information.sum()):
                llf = -np.inf
        return Evaluation(llf, gradient, information)

    def scores(self, theta: Array, cells: Cells) -> Array:
        """Each cell's share of the gradient: a row a parameter, a column a cell."""
        return np.hstack([self._terms(theta, block).scores for block in cells.blocks()])

    def _terms(self, theta: Array, cells: Cells, expected: bool = False) -> _Terms:
        # The population at each cell's age, and the chance that such a fish could be sampled.
        curve = self.curve.derivatives(theta, cells.age)
        centre, sd = self.normal(theta, curve.mean)
        select = cells.design.selection if cells.design else truncation
        selection = select(centre, sd, cells.lower, cells.upper)

        # The mean of z and of z squared in each cell, where z = (length - centre) / sd.
        z = (cells.mean - centre) / sd
        z_squared = z * z + cells.squares / (cells.weight * sd * sd)
        llf = log_likelihood(cells.weight, z_squared, sd, selection.log_chance)
        if self.variance.logged:  # the density of L is that of ln L, divided by L
            llf -= cells.weight @ cells.mean

        # All that follows is derivatives, for the search and the standard errors.
        if expected:  # what the model expects of sampled fish, in place of what was seen
            z, z_squared = selection.edge_terms[0], 1 + selection.edge_terms[1]
        partials = _by_centre_and_sd(cells.weight, z, z_squared, sd, selection)
        m, s, mm, ms, ss = self._by_mean_length(partials, theta, curve.mean, sd)

        # The chain rule, to the curve's parameters and then the variance's.
        mean, jacobian, powers = curve.mean, curve.gradient, self.variance.powers.values()
        sd_gradient = np.array([mean if power else np.ones(len(mean)) for power in powers])
        cross = np.array([ms * mean + s if power else ms for power in powers]) @ jacobian.T
        split = len(jacobian)
        hessian = np.empty((len(theta), len(theta)))
        hessian[:split, :split] = (jacobian * mm) @ jacobian.T + curve.curvature(m)
        hessian[split:, :split] = cross
        hessian[:split, split:] = cross.T
        hessian[split:, split:] = (sd_gradient * ss) @ sd_gradient.T
        return _Terms(llf, np.concatenate([jacobian * m, sd_gradient * s]), hessian)

    def _by_mean_length(self, free: _Partials, theta: Array, mean: Array, sd: Array) -> _Partials:
        """Allow for the ways in which the centre and the SD depend on mean length."""
        m, s, mm, ms, ss = free
        if self.variance.logged:  # the centre is ln(mean) - sd^2 / 2
            return _Partials(
                m=m / mean,
                s=s - sd * m,
                mm=(mm - m) / (mean * mean),
                ms=(ms - sd * mm) / mean,
                ss=ss - m + sd * (sd * mm - 2 * ms),
            )
        _, slope = self.spread(theta)
        if not slope:
            return free
        return _Partials(  # the SD is intercept + slope * mean
            m=m + slope * s, s=s, mm=mm + slope * (2 * ms + slope * ss), ms=ms + slope * ss, ss=ss
        )


def _by_centre_and_sd(
    fish: Array, z: Array, z_squared: Array, sd: Array, selection: Selection
) -> _Partials:
    """The derivatives of `log_likelihood`, as if each cell's centre and SD were free.

    With no size limit every d is 0, and these are the usual ones of a normal sample.
    """
    d0, d1, d2, d3 = selection.edge_terms
    per_sd = fish / sd
    per_variance = per_sd / sd
    return _Partials(
        m=per_sd * (z - d0),
        s=per_sd * (z_squared - 1 - d1),
        mm=per_variance * (d0 * d0 - d1 - 1),
        ms=per_variance * (d0 * (1 + d1) - d2 - 2 * z),
        ss=per_variance * (1 - 3 * z_squared - d3 + d1 * (2 + d1)),
    )
