"""What the two-parameter fits share: their result, errors by trip, and a screen for slips."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from support import columns
from support.columns import Array
from support.display import Tabular
from support.errors import FitError, check_level, warn
from support.kinds import Fault

FEW_TRIPS = 10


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


def usable(
    fish: pd.DataFrame, x: Array, y: Array, faults: Mapping[str, Array], cluster: str | None
) -> tuple[pd.DataFrame, pd.Series, Array | None]:
    """The fish without a fault, the reasons for the others, and the trips' codes.

    Blanks are expected, since few fish have every measurement, and draw no warning.
    """
    keep, excluded = columns.screen(fish.index, faults, [f for f in faults if f.startswith("no ")])
    data = pd.DataFrame({"x": x[keep], "y": y[keep]}, fish.index[keep])
    if len(data) < 4 or np.ptp(x[keep]) == 0:
        raise FitError(
            f"Too few fish have the values that are needed ({len(data):,}), or all are alike.",
            "A fit needs at least four fish, of two or more sizes or ages.",
            kind=Fault.TOO_FEW_FISH,
        )
    if cluster is None:
        return data, excluded, None
    trip = columns.cluster_codes(columns.column(fish, cluster)[keep])
    if (trips := trip.max() + 1) < FEW_TRIPS:
        warn(
            f"These fish come from fewer than {FEW_TRIPS} trips ({trips}), "
            "so the standard errors may be far too small.",
            "Sample more trips.",
            kind="few_trips",
            weight="caution",
        )
    return data, excluded, trip if trips > 2 else None


def errors(
    x: Array, residual: Array, bread: Array, trip: Array | None, scale: float = 1
) -> tuple[int | None, Array]:
    """The number of trips, and the covariance of an intercept and slope: by trip, if any."""
    if trip is None:
        return None, scale * bread
    shifts = bread @ np.array([np.bincount(trip, residual), np.bincount(trip, residual * x)])
    trips = shifts.shape[1]
    return trips, shifts @ shifts.T * trips / (trips - 1)


def least_squares(data: pd.DataFrame, trip: Array | None) -> tuple[Array, float, int | None, Array]:
    """The intercept and slope of y on x, the residual SD, and the two results of `errors`."""
    x, y = data.to_numpy().T
    design = np.array([np.ones(len(x)), x])
    bread = np.linalg.inv(design @ design.T)
    line = bread @ (design @ y)
    residual = y - line @ design
    variance = residual @ residual / (len(x) - 2)
    return line, float(np.sqrt(variance)), *errors(x, residual, bread, trip, variance)


def slips(x: Array, y: Array, least: float) -> Array:
    """Which pairs of measurements are too far from the rest to be anything but recording errors.

    On log scales, they lie over six robust SDs from a line that slips cannot pull, and are out
    by more than the share `least`. The line joins the medians of the outer thirds of x.
    """
    far = np.zeros(len(x), dtype=bool)
    pair = (x > 0) & (y > 0) & np.isfinite(x + y)
    u, v = np.log(x[pair]), np.log(y[pair])
    if len(u) < 10:
        return far
    small, large = u <= np.quantile(u, 1 / 3), u >= np.quantile(u, 2 / 3)
    run = np.median(u[large]) - np.median(u[small]) or np.inf
    for _ in range(3):
        v = v - u * (np.median(v[large]) - np.median(v[small])) / run
    gap = np.abs(v - np.median(v))
    far[pair] = gap > max(6 * 1.4826 * np.median(gap), np.log1p(least))
    return far
