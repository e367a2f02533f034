"""What the two-parameter fits share: their result, errors by trip, and a screen for slips."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from support import columns
from support.checks import Check, Threshold
from support.columns import Array
from support.display import Tabular
from support.errors import FitError, check_level
from support.kinds import Fault

#: With fewer trips than this, errors by trip cannot be found, and fish count as independent.
FEWEST_TRIPS = 3
#: Fewer fish than this do not show what is usual, so none of them is called a slip.
FEWEST_TO_SCREEN = 10
#: The SD of a normal variable, over its median absolute deviation.
SD_PER_MAD = 1.4826
ROBUST_SDS = Threshold(
    6,
    "A fish's distance from a robust line, on log scales, in robust SDs. Normal "
    "scatter goes this far twice in a billion fish.",
)


@dataclass(frozen=True, eq=False, repr=False)
class Regression(Tabular):
    """A fit of two parameters.

    Attributes
    ----------
    params, bse : Series
        The estimates, and their standard errors: by trip, if there are `trips`.
    nobs : int
        Fish in the fit. `data` has their `x` and `y`, and `span` the least and greatest `x`.
    excluded : Series
        For each other row, by its index label, why it was set aside.
    """

    params: pd.Series
    data: pd.DataFrame
    excluded: pd.Series
    trips: int | None
    _cov: Array

    @property
    def bse(self) -> pd.Series:
        return pd.Series(np.sqrt(np.abs(self._cov.diagonal())), self.params.index)

    @property
    def nobs(self) -> int:
        return len(self.data)

    @property
    def span(self) -> tuple[float, float]:
        return float(self.data["x"].min()), float(self.data["x"].max())

    def cov_params(self) -> pd.DataFrame:
        """The covariance of the estimates."""
        return pd.DataFrame(self._cov, self.params.index, self.params.index)

    def table(self, alpha: float = 0.05) -> pd.DataFrame:
        """`estimate`, `se`, and the confidence limits `lower` and `upper`, by Student's t."""
        reach = self._t(alpha) * self.bse
        table = {"estimate": self.params, "se": self.bse}
        table |= {"lower": self.params - reach, "upper": self.params + reach}
        return pd.DataFrame(table).rename_axis("parameter")

    def _t(self, alpha: float) -> float:
        check_level(alpha)
        return stdtrit(self.trips - 1 if self.trips else self.nobs - 2, 1 - alpha / 2)

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value:.5g}" for name, value in self.params.items())
        return f"{type(self).__name__}({values}, nobs={self.nobs})"


class Usable(NamedTuple):
    """The `x` and `y` of the fish without a fault, and why each of the others was set aside."""

    data: pd.DataFrame
    excluded: pd.Series
    trip: Array | None  # a code for each fish, if errors are to be by trip

    @property
    def trips(self) -> int | None:
        return None if self.trip is None else int(self.trip.max()) + 1


def usable(
    fish: pd.DataFrame, x: Array, y: Array, faults: Mapping[str, Array], cluster: str | None
) -> Usable:
    """Set aside the fish with a fault, and number the trips of the rest.

    Blanks are expected, since few fish have every measurement, and draw no warning.
    """
    blanks = [reason for reason in faults if reason.startswith("no ")]
    keep, excluded = columns.screen(fish.index, faults, expected=blanks)
    data = pd.DataFrame({"x": x[keep], "y": y[keep]}, fish.index[keep])
    if len(data) < 4 or np.ptp(x[keep]) == 0:
        raise FitError(
            f"Too few fish have the values that are needed ({len(data):,}), or all are alike.",
            "A fit needs at least four fish, of two or more sizes or ages.",
            kind=Fault.TOO_FEW_FISH,
        )
    if cluster is None:
        return Usable(data, excluded, trip=None)
    trip = columns.cluster_codes(columns.column(fish, cluster)[keep])
    trips = int(trip.max()) + 1
    check_trips(trips)
    return Usable(data, excluded, trip=trip if trips >= FEWEST_TRIPS else None)


class FewTripsForLine(Check):
    """Do the fish come from too few trips for standard errors by trip to be trusted?"""

    kind = "few_trips"
    judges = ("weight", "length_types", "maturity", "proportion_male")
    remedy = "Sample more trips."
    enough_trips = Threshold(
        10,
        "The number of trips. Errors by trip rest on the scatter among trips, and even from ten "
        "a standard error is itself uncertain by about a quarter.",
    )


def check_trips(trips: int) -> None:
    if trips < FewTripsForLine.enough_trips:
        FewTripsForLine.warn(
            f"These fish come from fewer than {FewTripsForLine.enough_trips} trips ({trips}), "
            "so the standard errors may be far too small."
        )


class Line(NamedTuple):
    """A least-squares line."""

    coefficients: Array  # the intercept and the slope
    cov: Array
    sd: float  # of the residuals


def least_squares(data: pd.DataFrame, trip: Array | None) -> Line:
    r"""The line of `y` on `x`, with its covariance: by trip, if there are trips.

    .. math::

        \hat\beta = (X^T X)^{-1} X^T y, \qquad s^2 = \frac{\sum_i e_i^2}{n - 2}

    Notes
    -----
    This and `cov_by_trip` are tested against statsmodels' OLS, and do not call it because of the
    time that it takes to load. With it, ``agebook check`` on the black sea bass study took 1.57 s,
    against 1.09 s without (medians of seven paired runs).
    """
    x, y = data[["x", "y"]].to_numpy().T
    design = np.array([np.ones(len(x)), x])
    bread = np.linalg.inv(design @ design.T)
    coefficients = bread @ (design @ y)
    residual = y - coefficients @ design
    variance = residual @ residual / (len(x) - 2)
    cov = variance * bread if trip is None else cov_by_trip(x, residual, bread, trip)
    return Line(coefficients=coefficients, cov=cov, sd=float(np.sqrt(variance)))


def cov_by_trip(x: Array, residual: Array, bread: Array, trip: Array) -> Array:
    r"""The sandwich covariance of an intercept and a slope, with the trip as the cluster.

    .. math::

        V = \frac{G}{G - 1} \, B \left( \sum_{g=1}^{G} u_g u_g^T \right) B,
        \qquad u_g = \sum_{i \in g} e_i \, (1, x_i)^T

    The bread :math:`B` is :math:`(X^T X)^{-1}`, or for a logistic curve the inverse of the
    information. By default statsmodels multiplies this by a further (n - 1) / (n - 2).
    """
    scores = np.array([np.bincount(trip, residual), np.bincount(trip, residual * x)])
    influence = bread @ scores  # how far each trip moves each estimate
    trips = influence.shape[1]
    return influence @ influence.T * trips / (trips - 1)


def slips(x: Array, y: Array, least: float, robust_sds: float = ROBUST_SDS) -> Array:
    """Which pairs of measurements are too far from the rest to be anything but recording errors.

    On log scales, they lie over `robust_sds` from a robust line, and are out
    by more than the share `least`. The line joins the medians of the outer thirds of x.
    """
    far = np.zeros(len(x), dtype=bool)
    both = measured_both(x, y)
    if both.sum() < FEWEST_TO_SCREEN:
        return far
    log_x, residual = np.log(x[both]), np.log(y[both])
    small, large = log_x <= np.quantile(log_x, 1 / 3), log_x >= np.quantile(log_x, 2 / 3)
    run = np.median(log_x[large]) - np.median(log_x[small])
    if run > 0:
        for _ in range(3):  # medians do not add, so each round takes out the slope that is left
            rise = np.median(residual[large]) - np.median(residual[small])
            residual = residual - log_x * rise / run
    distance = np.abs(residual - np.median(residual))
    far[both] = distance > max(robust_sds * SD_PER_MAD * np.median(distance), np.log1p(least))
    return far


def measured_both(x: Array, y: Array) -> Array:
    """Which fish have two measurements that are positive numbers."""
    return (x > 0) & (y > 0) & np.isfinite(x + y)
