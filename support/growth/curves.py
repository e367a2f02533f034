"""Growth curves. Most are L(t) = (linf + c t) g(u) with u = k (t - t0), for some shape g.

To add such a curve, write a function that returns g and its first two derivatives, and list it in
CURVES. Start values, fitting, intervals and group tests then work for it.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import boxcox, expit

from support.columns import Array
from support.errors import InputError, check_choice, listed

#: g, and its first and second derivatives by u.
Shape = tuple[Array, Array, Array]
#: Quantities that follow from the parameters: the value of each, and its gradient.
Derived = dict[str, tuple[float, Array]]
TURN = 2 * np.pi


class Derivatives(NamedTuple):
    """Mean length at each age, and its derivatives by the curve's parameters."""

    mean: Array
    gradient: Array  # a row a parameter, a column an age
    #: Given a multiplier r for each age, the sum over ages of r times the Hessian of the mean.
    curvature: Callable[[Array], Array]


def _von_bertalanffy(u: Array) -> Shape:
    e = np.exp(-np.maximum(u, -200))  # far before t0, a doubtful fit would overflow
    return 1 - e, e, -e


def _gompertz(u: Array) -> Shape:
    e = np.exp(-np.maximum(u, -30))  # g is exactly 0 long before the floor is reached
    g = np.exp(-e)
    return g, g * e, g * e * (e - 1)


def _logistic(u: Array) -> Shape:
    g = expit(u)
    return g, g * (1 - g), g * (1 - g) * (1 - 2 * g)


@dataclass(frozen=True)
class Curve:
    """A shape, and whether the asymptote rises with age at a slope c."""

    label: str
    shape: Callable[[Array], Shape]
    sloped: bool = False

    @property
    def names(self) -> tuple[str, ...]:
        return ("linf", "k", "t0", "c") if self.sloped else ("linf", "k", "t0")

    def mean(self, theta: Array, age: Array) -> Array:
        """Mean length at each age."""
        k, t0 = theta[1], theta[2]
        g, _, _ = self.shape(k * (age - t0))
        return self._asymptote(theta, age) * g

    def _asymptote(self, theta: Array, age: Array) -> Array:
        """linf, or linf + c t."""
        return theta[0] + theta[3] * age if self.sloped else theta[0]

    def derivatives(self, theta: Array, age: Array) -> Derivatives:
        """Mean length at each age, with its derivatives in the order of `names`."""
        k, since = theta[1], age - theta[2]
        asymptote = self._asymptote(theta, age)
        g, g_u, g_uu = self.shape(k * since)
        rate = asymptote * g_u  # of length, by u
        gradient = [g, rate * since, -k * rate]
        if self.sloped:
            gradient.append(age * g)

        def curvature(r: Array) -> Array:
            first, second = r * g_u, r * g_uu * asymptote
            h = np.zeros((len(gradient), len(gradient)))
            h[0, 1] = h[1, 0] = first @ since  # by linf and k
            h[0, 2] = h[2, 0] = -k * first.sum()  # by linf and t0
            h[1, 2] = h[2, 1] = -k * (second @ since) - r @ rate  # by k and t0
            h[1, 1] = (second * since) @ since
            h[2, 2] = k * k * second.sum()
            if self.sloped:
                h[1, 3] = h[3, 1] = (first * since) @ age  # by k and c
                h[2, 3] = h[3, 2] = -k * (first @ age)  # by t0 and c
            return h

        return Derivatives(asymptote * g, np.array(gradient), curvature)

    def t0_for(self, theta: Array, l0: float) -> float:
        """The t0 that gives a length of l0 at age 0, or NaN if none does."""
        from scipy.optimize import brentq

        def excess(u: float) -> float:
            return float(theta[0] * self.shape(np.array(u))[0] - l0)

        if not excess(-30) < 0 < excess(30):
            return np.nan
        return -brentq(excess, -30, 30, xtol=1e-15) / theta[1]

    def derived(self, theta: Array) -> Derived:
        """What is reported beside the parameters."""
        return {}

    def standard(self, theta: Array, fixed: Collection[str]) -> Array:
        """The values to report, where several give the same curve."""
        return theta


class _RichardsShape(NamedTuple):
    """g, and its derivatives by u and by b."""

    g: Array
    u: Array
    uu: Array
    b: Array
    ub: Array
    bb: Array


def _richards(u: Array, b: float) -> _RichardsShape:
    """g = (1 - b exp(-u))^(1 / b), or 0 before it starts."""
    e = np.exp(-np.maximum(u, -30))
    started = b * e < 1
    x = np.where(started, b * e, 0)
    w = 1 / (1 - x)
    # ln g = -e f(x), with f = -ln(1 - x) / x, whose derivatives are f1 and f2. Near Gompertz
    # x is close to 0, and their series take the place of a division by it.
    small = np.abs(x) < 1e-3
    divisor = np.where(small, 1, x)
    f = np.where(small, 1 + x / 2 + x**2 / 3 + x**3 / 4 + x**4 / 5, -np.log1p(-x) / divisor)
    f1 = np.where(small, 1 / 2 + x * 2 / 3 + x**2 * 3 / 4 + x**3 * 4 / 5, (w - f) / divisor)
    f2 = np.where(small, 2 / 3 + x * 3 / 2 + x**2 * 12 / 5, (w * w - 2 * f1) / divisor)
    g = started * np.exp(-e * f)
    log_by_u, log_by_b = e * w, -e * e * f1  # the derivatives of ln g
    return _RichardsShape(
        g=g,
        u=g * log_by_u,
        uu=g * (log_by_u * (log_by_u - w)),
        b=g * log_by_b,
        ub=g * (log_by_u * (log_by_b + log_by_u)),
        bb=g * (log_by_b**2 - e**3 * f2),
    )


class Richards(Curve):
    """L(t) = linf (1 - b exp(-k (t - t0)))^(1 / b), where t0 is the age of fastest growth.

    b is Schnute's: 1 is von Bertalanffy, 0 Gompertz and -1 logistic. FSA's form has ti for t0
    and B = 1 / b, which is reported too. B jumps from inf to -inf at Gompertz, so b is searched.
    """

    @property
    def names(self) -> tuple[str, ...]:
        return ("linf", "k", "t0", "b")

    def mean(self, theta: Array, age: Array) -> Array:
        linf, k, t0, b = theta[:4]
        return linf * _richards(k * (age - t0), b).g

    def derivatives(self, theta: Array, age: Array) -> Derivatives:
        linf, k, t0, b = theta[:4]
        since = age - t0
        shape = _richards(k * since, b)
        # With b held, this is a curve like any other. Then b adds a row and a column.
        b_held = Curve("", lambda _: (shape.g, shape.u, shape.uu)).derivatives(theta, age)

        def curvature(r: Array) -> Array:
            with_b = [shape.b, linf * shape.ub * since, -linf * k * shape.ub, linf * shape.bb]
            full = np.pad(b_held.curvature(r), (0, 1))
            full[3] = full[:, 3] = with_b @ r
            return full

        return Derivatives(b_held.mean, np.vstack([b_held.gradient, linf * shape.b]), curvature)

    def t0_for(self, theta: Array, l0: float) -> float:
        linf, k, _, b = theta[:4]
        if not l0 < linf:
            return np.nan
        return np.log(-boxcox(l0 / linf, b)) / k  # boxcox(x, b) = (x^b - 1) / b, even at b = 0

    def derived(self, theta: Array) -> Derived:
        b = theta[3]
        if b == 0:
            return {"B": (np.inf, np.zeros(4))}
        return {"B": (1 / b, np.array([0, 0, 0, -1 / b**2]))}


class Seasonal(Curve):
    """Somers's curve: u = k (T(t) - T(t0)), with T(t) = t + amplitude sin(2 pi (t - ts)) / 2 pi."""

    @property
    def names(self) -> tuple[str, ...]:
        return ("linf", "k", "t0", "amplitude", "ts")

    @staticmethod
    def _clock(theta: Array, age: Array | float) -> Array:
        """T: the time spent growing, which runs fast in summer and slow in winter."""
        amplitude, ts = theta[3:5]
        return age + amplitude * np.sin(TURN * (age - ts)) / TURN

    def _age_at(self, theta: Array, time: float) -> float:
        """T's inverse. An amplitude over 1 gives several ages: this is nearest the growing peak."""
        from scipy.optimize import brentq

        if not np.isfinite(time):
            return np.nan
        amplitude, ts = theta[3:5]
        peak = ts + 0.5 if amplitude < 0 else ts
        peak += np.round(time - peak)
        ends = peak - 0.5 - 1e-9, peak + 0.5 + 1e-9
        if not self._clock(theta, ends[0]) < time < self._clock(theta, ends[1]):
            return time  # midwinter, where T(t) = t
        return brentq(lambda age: self._clock(theta, age) - time, *ends, xtol=1e-15)

    def mean(self, theta: Array, age: Array) -> Array:
        since = self._clock(theta, age) - self._clock(theta, theta[2])
        return theta[0] * self.shape(theta[1] * since)[0]

    def derivatives(self, theta: Array, age: Array) -> Derivatives:
        linf, k, t0, amplitude, ts = theta[:5]
        # The sine and cosine of the season at t0, and their changes from then to each age.
        sin0, cos0 = np.sin(TURN * (t0 - ts)), np.cos(TURN * (t0 - ts))
        sin, cos = np.sin(TURN * (age - ts)) - sin0, np.cos(TURN * (age - ts)) - cos0
        since = age - t0 + amplitude * sin / TURN  # T(t) - T(t0)
        by_t0 = np.full(len(age), -1 - amplitude * cos0)
        since_gradient = np.array([by_t0, sin / TURN, -amplitude * cos])  # by t0, amplitude and ts
        u_gradient = np.vstack([since, k * since_gradient])  # by k, and then those three
        g, g_u, g_uu = self.shape(k * since)

        def curvature(r: Array) -> Array:
            rate, bend = linf * r * g_u, TURN * amplitude * sin0
            # The terms in g's first derivative, on and above the diagonal.
            upper = np.zeros((5, 5))
            upper[0, 1:] = u_gradient @ (r * g_u)  # by linf and each of the others
            upper[1, 2:] = since_gradient @ rate  # by k and each later one
            upper[2, 2:] = k * rate.sum() * np.array([bend, -cos0, -bend])  # by t0, likewise
            upper[3, 4] = -k * (rate @ cos)  # by amplitude and ts
            upper[4, 4] = -k * TURN * amplitude * (rate @ sin)
            full = upper + np.triu(upper, 1).T
            # The terms in its second derivative.
            full[1:, 1:] += (u_gradient * (linf * r * g_uu)) @ u_gradient.T
            return full

        return Derivatives(linf * g, np.vstack([g, linf * g_u * u_gradient]), curvature)

    def t0_for(self, theta: Array, l0: float) -> float:
        return self._age_at(theta, float(self._clock(theta, 0) + super().t0_for(theta, l0)))

    def standard(self, theta: Array, fixed: Collection[str]) -> Array:
        """(amplitude, ts), (amplitude, ts + 1) and (-amplitude, ts + 0.5) are one curve."""
        theta = theta.copy()
        if "ts" not in fixed:
            if theta[3] < 0 and "amplitude" not in fixed:
                theta[3:5] = -theta[3], theta[4] + 0.5
            theta[4] %= 1
        if "t0" not in fixed and abs(theta[3]) > 1:
            theta[2] = self._age_at(theta, float(self._clock(theta, theta[2])))
        return theta


CURVES = {
    "von_bertalanffy": Curve("von Bertalanffy", _von_bertalanffy),
    "sloped_von_bertalanffy": Curve("sloped von Bertalanffy", _von_bertalanffy, sloped=True),
    "gompertz": Curve("Gompertz", _gompertz),
    "logistic": Curve("logistic", _logistic),
    "richards": Richards("Richards", _gompertz),
    "seasonal_von_bertalanffy": Seasonal("seasonal von Bertalanffy", _von_bertalanffy),
}
#: A parameter that only this curve reports.
_MARKS = {"c": "sloped_von_bertalanffy", "B": "richards", "amplitude": "seasonal_von_bertalanffy"}


def mean_length(params: Mapping[str, float], ages: ArrayLike, curve: str | None = None) -> Array:
    r"""Length at each age from named parameters.

    .. math::

        \mu(a) = L_\infty \left(1 - e^{-k (a - t_0)}\right)

    By default the curve is this one, von Bertalanffy's, or else the one that has a c, B or
    amplitude among its parameters.

    References
    ----------
    Diaz, G. A., C. E. Porch and M. Ortiz. 2004. Growth models for red snapper in U.S. Gulf of
    Mexico waters estimated from landings with minimum size limit restrictions. SFD-2004-038.
    Equation 4.
    """
    if not curve:
        marked = [_MARKS[name] for name in _MARKS if name in params]
        curve = marked[0] if marked else "von_bertalanffy"
    check_choice("curve", curve, CURVES)
    if missing := [name for name in CURVES[curve].names if name not in params]:
        raise InputError(f"The {CURVES[curve].label} curve also needs {listed(missing)}.")
    theta = np.array([params[name] for name in CURVES[curve].names], dtype=float)
    return CURVES[curve].mean(theta, np.asarray(ages, dtype=float))


def mean_and_sd(params: Mapping[str, float], ages: ArrayLike) -> tuple[Array, Array]:
    """`mean_length`, and the SD of length from parameters with an `sd`, `cv` or `sd_log`."""
    mean = mean_length(params, ages)
    cv = params.get("cv", np.sqrt(np.expm1(params.get("sd_log", 0) ** 2)))
    return mean, params.get("sd", 0) + cv * mean
