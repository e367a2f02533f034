"""Any growth curve, with its length at birth, l0, in the place of t0."""

from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from support.columns import Array
from support.growth.curves import Curve, Derivatives, Derived

BIRTH = np.zeros(1)


@dataclass(frozen=True)
class FromBirth(Curve):
    """The `inner` curve, with t0 wherever it must be for the length at age 0 to be l0."""

    inner: Curve = field(kw_only=True)

    @property
    def names(self) -> tuple[str, ...]:
        return ("linf", "k", "l0", *self.inner.names[3:])

    def _inner_theta(self, theta: Array) -> Array:
        return np.array([*theta[:2], self.inner.t0_for(theta, theta[2]), *theta[3:]])

    def _change(self, inner_theta: Array) -> Array:
        """The derivatives of the inner curve's parameters (rows) by ours (columns).

        Only t0's row is not that of the identity. It follows from differentiating L(0) = l0.
        """
        at_birth = self.inner.derivatives(inner_theta, BIRTH).gradient[:, 0]
        change = np.eye(len(at_birth))
        change[2] = -at_birth / at_birth[2]
        change[2, 2] = 1 / at_birth[2]
        return change

    def mean(self, theta: Array, age: Array) -> Array:
        return self.inner.mean(self._inner_theta(theta), age)

    def derivatives(self, theta: Array, age: Array) -> Derivatives:
        theta = self._inner_theta(theta)
        inner, at_birth = self.inner.derivatives(theta, age), self.inner.derivatives(theta, BIRTH)
        change = self._change(theta)

        def curvature(r: Array) -> Array:
            # t0 is itself curved in our parameters. Differentiating L(0) = l0 twice shows that
            # this takes away the curvature at birth, times the pull of these ages on l0.
            pull = np.array([r @ inner.gradient[2] * change[2, 2]])
            return change.T @ (inner.curvature(r) - at_birth.curvature(pull)) @ change

        return Derivatives(inner.mean, change.T @ inner.gradient, curvature)

    def derived(self, theta: Array) -> Derived:
        theta = self._inner_theta(theta)
        return {"t0": (theta[2], self._change(theta)[2]), **self.inner.derived(theta)}

    def standard(self, theta: Array, fixed: Collection[str]) -> Array:
        return self.inner.standard(theta, [*fixed, "t0"])
