"""Growth curves. Each is L(t) = (linf + c t) g(u) with u = k (t - t0), for some shape g.

To add a curve, write a function that returns g and its first two derivatives, and list it in
CURVES. Start values, fitting, intervals and group tests then work for it.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from support.columns import Array
from support.errors import InputError, check_choice, listed

Shape = tuple[Array, Array, Array]


def _von_bertalanffy(u: Array) -> Shape:
    g = -np.expm1(-u)
    return g, 1 - g, g - 1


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

    def derivatives(
        self, theta: Array, age: Array
    ) -> tuple[Array, Array, Callable[[Array], Array]]:
        """Mean length, its gradient (a row a parameter), and r -> sum of r times its Hessian."""
        k, since = theta[1], age - theta[2]
        scale = theta[0] + theta[3] * age if self.sloped else theta[0]
        g, g1, g2 = self.shape(k * since)
        rate = scale * g1
        gradient = np.array([g, rate * since, -k * rate, *([age * g] if self.sloped else [])])

        def curvature(r: Array) -> Array:
            first, second = r * g1, r * g2 * scale
            upper = np.zeros((len(gradient), len(gradient)))
            upper[0, 1:3] = first @ since, -k * first.sum()
            upper[1, 1:3] = (second * since) @ since, -k * (second @ since) - r @ rate
            upper[2, 2] = k * k * second.sum()
            if self.sloped:
                upper[1:3, 3] = (first * since) @ age, -k * (first @ age)
            return upper + upper.T - np.diag(upper.diagonal())

        return scale * g, gradient, curvature


CURVES = {
    "von_bertalanffy": Curve("von Bertalanffy", _von_bertalanffy),
    "sloped_von_bertalanffy": Curve("sloped von Bertalanffy", _von_bertalanffy, sloped=True),
    "gompertz": Curve("Gompertz", _gompertz),
    "logistic": Curve("logistic", _logistic),
}


def mean_length(params: Mapping[str, float], ages: ArrayLike, curve: str | None = None) -> Array:
    """Length at each age from named parameters. By default, von Bertalanffy; sloped, given c."""
    curve = curve or ("sloped_von_bertalanffy" if "c" in params else "von_bertalanffy")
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
