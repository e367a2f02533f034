"""From predictions of log catch and the draws of their errors, to catches and limits."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import ndtri

from support.columns import Array
from support.errors import FitError
from support.hindcast.scatter import Scatter
from support.kinds import Fault

HUGE = 200  # a log catch beyond this is no number at all, and would overflow when summed
Z95 = ndtri(0.975)


def back_transform(logs: Array) -> Array:
    """The paper's plain hindcast, which is a median."""
    if logs.max() > HUGE:
        raise FitError(
            "The hindcast runs off to infinity, "
            "because the data cannot separate population from year.",
            "Pool states, drop the term 'year:state', or hindcast fewer years.",
            kind=Fault.RUNS_OFF,
        )
    return _exp(logs)


@dataclass(frozen=True, eq=False)
class Prediction:
    """Some series in some years. `matrix` and `catches` have a row for each of the `rows`."""

    rows: pd.DataFrame
    matrix: Array
    catches: pd.DataFrame  # catch, catch_corrected and catch_mean
    scatter: Scatter
    independent: bool

    def _years(self) -> Iterator[tuple[Array, Array, Array]]:
        """For each year: its rows' places, and the draws of their errors and their estimates'."""
        year, series = self.rows["year"].to_numpy(), self.rows["series"].to_numpy()
        for one in pd.unique(year):
            at = np.flatnonzero(year == one)
            yield at, self.scatter.errors(one)[series[at]], self.matrix[at] @ self.scatter.shift

    @cached_property
    def draws(self) -> tuple[Array, Array]:
        """By year and draw: the actual total over its estimate, and the estimate of `catch_mean`.

        Error in the coefficients inflates a sum of exponentials, and the ratio takes that out
        again. The textbook limits of `independent` do not.
        """
        catches, ratios, means = self.catches[["catch", "catch_mean"]].to_numpy().T, [], []
        for at, error, miss in self._years():
            median, (estimate, mean) = catches[0, at], _summed(catches[:, at], miss)
            if self.independent:
                error, estimate = error - miss, median.sum()
            ratios.append(_summed(median, error) / estimate)
            means.append(mean)
        return np.array(ratios), np.array(means)

    def totals(self, alpha: float = 0.05) -> pd.DataFrame:
        """The catches summed by year, with limits."""
        levels = [alpha / 2, 1 - alpha / 2, 0.025, 0.975]
        lower, upper, low, high = np.log(quantiles(self.draws[0], levels)).T
        table = self.catches.groupby(self.rows["year"].to_numpy(), sort=False).sum()
        return _limited(table, lower, upper, (high - low) / (2 * Z95)).rename_axis("year")

    def each(self, alpha: float) -> pd.DataFrame:
        """The catch of each row, with limits."""
        widths = np.empty((2, len(self.rows)))
        for at, error, miss in self._years():
            widths[:, at] = quantiles(np.abs(error - miss), [1 - alpha, 0.95]).T
        return _limited(self.catches, -widths[0], widths[0], widths[1] / Z95)


def quantiles(draws: Array, levels: list[float]) -> Array:
    """By row and level. One sort is several times faster than `np.quantile`."""
    return np.sort(draws)[:, np.round(np.multiply(levels, draws.shape[1] - 1)).astype(int)]


def _exp(logs: Array) -> Array:
    return np.exp(logs.clip(-HUGE, HUGE))


def _summed(catches: Array, errors: Array) -> Array:
    """The total of these catches under each draw of their log errors, with both signs."""
    factors = _exp(errors)
    return np.hstack([catches @ factors, catches @ (1 / factors)])


def _limited(catches: pd.DataFrame, lower: Array, upper: Array, se_log: Array) -> pd.DataFrame:
    """The catches with limits, which are given as logs of their ratio to the plain catch."""
    plain, corrected, mean = catches.to_numpy().T
    table = {"catch": plain, "catch_corrected": corrected}
    table |= {"lower": plain * _exp(lower), "upper": plain * _exp(upper)}
    return pd.DataFrame(table | {"catch_mean": mean, "se_log": se_log}, catches.index)
