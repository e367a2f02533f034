"""Growth curves. Most are L(t) = (linf + c t) g(u) with u = k (t - t0), for some shape g.

To add such a curve, write a function that returns g and its first two derivatives, and list it in
CURVES. Start values, fitting, intervals and group tests then work for it.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import boxcox, expit

from support.columns import Array
from support.errors import InputError, check_choice, listed

Shape = tuple[Array, Array, Array]
#: Mean length, its gradient (a row a parameter), and r -> the sum of r times its Hessian.
Derivatives = tuple[Array, Array, Callable[[Array], Array]]
#: Quantities that follow from the parameters: the value of each, and its gradient.
Derived = dict[str, tuple[float, Array]]
TURN = 2 * np.pi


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
        scale = theta[0] + theta[3] * age if self.sloped else theta[0]
        return scale * self.shape(theta[1] * (age - theta[2]))[0]

    def derivatives(self, theta: Array, age: Array) -> Derivatives:
        k, since = theta[1], age - theta[2]
        scale = theta[0] + theta[3] * age if self.sloped else theta[0]
        g, g1, g2 = self.shape(k * since)
        rate = scale * g1
        gradient = np.array([g, rate * since, -k * rate, *([age * g] if self.sloped else [])])

        def curvature(r: Array) -> Array:
            first, second = r * g1, r * g2 * scale
            h = np.zeros((len(gradient), len(gradient)))
            h[0, 1] = h[1, 0] = first @ since
            h[0, 2] = h[2, 0] = -k * first.sum()
            h[1, 2] = h[2, 1] = -k * (second @ since) - r @ rate
            h[1, 1], h[2, 2] = (second * since) @ since, k * k * second.sum()
            if self.sloped:
                h[1:3, 3] = h[3, 1:3] = (first * since) @ age, -k * (first @ age)
            return h

        return scale * g, gradient, curvature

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


def _richards(u: Array, b: float) -> tuple[Array, ...]:
    """g = (1 - b exp(-u))^(1 / b), or 0 before it starts; by u, uu, then by b, ub and bb."""
    e = np.exp(-np.maximum(u, -30))
    started = b * e < 1
    x = np.where(started, b * e, 0)
    w, small = 1 / (1 - x), np.abs(x) < 1e-3
    # ln g = -e f(x), with f = -ln(1 - x) / x. Near Gompertz, f and its slopes are series.
    divisor = np.where(small, 1, x)
    f = np.where(small, 1 + x / 2 + x**2 / 3 + x**3 / 4 + x**4 / 5, -np.log1p(-x) / divisor)
    f1 = np.where(small, 1 / 2 + x * 2 / 3 + x**2 * 3 / 4 + x**3 * 4 / 5, (w - f) / divisor)
    f2 = np.where(small, 2 / 3 + x * 3 / 2 + x**2 * 12 / 5, (w * w - 2 * f1) / divisor)
    g, by_u, by_b = started * np.exp(-e * f), e * w, -e * e * f1
    ratios = 1, by_u, by_u * (by_u - w), by_b, by_u * (by_b + by_u), by_b**2 - e**3 * f2
    return tuple(g * ratio for ratio in ratios)


class Richards(Curve):
    """L(t) = linf (1 - b exp(-k (t - t0)))^(1 / b), where t0 is the age of fastest growth.

    b is Schnute's: 1 is von Bertalanffy, 0 Gompertz and -1 logistic. FSA's form has ti for t0
    and B = 1 / b, which is reported too. B jumps from inf to -inf at Gompertz, so b is searched.
    """

    @property
    def names(self) -> tuple[str, ...]:
        return ("linf", "k", "t0", "b")

    def mean(self, theta: Array, age: Array) -> Array:
        return theta[0] * _richards(theta[1] * (age - theta[2]), theta[3])[0]

    def derivatives(self, theta: Array, age: Array) -> Derivatives:
        linf, k, since = theta[0], theta[1], age - theta[2]
        g, g1, g2, gb, g1b, gbb = _richards(k * since, theta[3])
        mean, gradient, at_this_b = Curve("", lambda _: (g, g1, g2)).derivatives(theta, age)

        def curvature(r: Array) -> Array:
            full = np.pad(at_this_b(r), (0, 1))
            full[3] = full[:, 3] = [gb, linf * g1b * since, -linf * k * g1b, linf * gbb] @ r
            return full

        return mean, np.vstack([gradient, linf * gb]), curvature

    def t0_for(self, theta: Array, l0: float) -> float:
        return np.log(-boxcox(l0 / theta[0], theta[3])) / theta[1] if l0 < theta[0] else np.nan

    def derived(self, theta: Array) -> Derived:
        b = theta[3]
        return {"B": (1 / b, np.array([0, 0, 0, -1 / b**2])) if b else (np.inf, np.zeros(4))}


class Seasonal(Curve):
    """Somers's curve: u = k (T(t) - T(t0)), with T(t) = t + amplitude sin(2 pi (t - ts)) / 2 pi."""

    @property
    def names(self) -> tuple[str, ...]:
        return ("linf", "k", "t0", "amplitude", "ts")

    @staticmethod
    def _clock(theta: Array, age: Array | float) -> Array:
        return age + theta[3] * np.sin(TURN * (age - theta[4])) / TURN

    def _age_at(self, theta: Array, time: float) -> float:
        """T's inverse. An amplitude over 1 gives several ages: this is nearest the growing peak."""
        from scipy.optimize import brentq

        if not np.isfinite(time):
            return np.nan
        peak = theta[4] + (theta[3] < 0) / 2
        peak += np.round(time - peak)
        ends = peak - 0.5 - 1e-9, peak + 0.5 + 1e-9
        if not self._clock(theta, ends[0]) < time < self._clock(theta, ends[1]):
            return time  # midwinter, where T(t) = t
        return brentq(lambda age: self._clock(theta, age) - time, *ends, xtol=1e-15)

    def mean(self, theta: Array, age: Array) -> Array:
        since = self._clock(theta, age) - self._clock(theta, theta[2])
        return theta[0] * self.shape(theta[1] * since)[0]

    def derivatives(self, theta: Array, age: Array) -> Derivatives:
        linf, k, t0, size, ts = theta[:5]
        sin0, cos0 = np.sin(TURN * (t0 - ts)), np.cos(TURN * (t0 - ts))
        sin, cos = np.sin(TURN * (age - ts)) - sin0, np.cos(TURN * (age - ts)) - cos0
        since = age - t0 + size * sin / TURN
        by_time = np.array([np.full(len(age), -1 - size * cos0), sin / TURN, -size * cos])
        by_all = np.vstack([since, k * by_time])  # u by k, t0, amplitude and ts
        g, g1, g2 = self.shape(k * since)

        def curvature(r: Array) -> Array:
            rate, bend = linf * r * g1, TURN * size * sin0
            upper = np.zeros((5, 5))
            upper[0, 1:], upper[1, 2:] = by_all @ (r * g1), by_time @ rate
            upper[2, 2:] = k * rate.sum() * np.array([bend, -cos0, -bend])
            upper[3:, 4] = -k * (rate @ cos), -k * TURN * size * (rate @ sin)
            full = upper + np.triu(upper, 1).T
            full[1:, 1:] += (by_all * (linf * r * g2)) @ by_all.T
            return full

        return linf * g, np.vstack([g, linf * g1 * by_all]), curvature

    def t0_for(self, theta: Array, l0: float) -> float:
        return self._age_at(theta, float(self._clock(theta, 0) + super().t0_for(theta, l0)))

    def standard(self, theta: Array, fixed: Collection[str]) -> Array:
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
    """Length at each age from named parameters.

    By default the curve is von Bertalanffy, or the one that has a c, B or amplitude among them.
    """
    curve = curve or next((_MARKS[name] for name in _MARKS if name in params), "von_bertalanffy")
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
