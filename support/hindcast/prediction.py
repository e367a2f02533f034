"""From predictions of log catch and the draws of their errors, to catches and limits."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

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


class _Year(NamedTuple):
    """One year's rows, and by row and draw, two errors of log catch."""

    rows: Array
    scatter: Array  # of the actual catch about the true model
    miss: Array  # of the fitted model about the true one


class TotalDraws(NamedTuple):
    """By year and draw."""

    ratios: Array  # the actual total over its estimate
    means: Array  # the estimate of `catch_mean`


@dataclass(frozen=True, eq=False)
class Prediction:
    """Some series in some years. `matrix` and `catches` have a row for each of the `rows`."""

    rows: pd.DataFrame
    matrix: Array
    catches: pd.DataFrame  # catch, catch_corrected and catch_mean
    scatter: Scatter
    independent: bool

    def _years(self) -> Iterator[_Year]:
        years, series = self.rows["year"].to_numpy(), self.rows["series"].to_numpy()
        for year in pd.unique(years):
            rows = np.flatnonzero(years == year)
            yield _Year(
                rows=rows,
                scatter=self.scatter.errors(year)[series[rows]],
                miss=self.matrix[rows] @ self.scatter.shift,
            )

    @cached_property
    def draws(self) -> TotalDraws:
        """The bootstrap's draws of each year's total.

        Error in the coefficients inflates a sum of exponentials, and the ratio takes that out
        again.
        """
        medians_and_means = self.catches[["catch", "catch_mean"]].to_numpy().T
        ratios, means = [], []
        for year in self._years():
            median = medians_and_means[0, year.rows]
            drawn_median, drawn_mean = _summed(medians_and_means[:, year.rows], year.miss)
            ratios.append(_summed(median, year.scatter) / drawn_median)
            means.append(drawn_mean)
        return TotalDraws(ratios=np.array(ratios), means=np.array(means))

    def _textbook_ratios(self) -> Array:
        """By year and draw, the actual total over its estimate, with that inflation left in."""
        medians = self.catches["catch"].to_numpy()
        ratios = []
        for year in self._years():
            median = medians[year.rows]
            ratios.append(median @ _exp(year.scatter + year.miss) / median.sum())
        return np.array(ratios)

    def totals(self, alpha: float = 0.05) -> pd.DataFrame:
        """The catches summed by year, with limits."""
        levels = [alpha / 2, 1 - alpha / 2, 0.025, 0.975]
        if self.independent:
            limits = np.quantile(self._textbook_ratios(), levels, axis=1)
        else:
            limits = quantiles(self.draws.ratios, levels).T
        lower, upper, lower_95, upper_95 = np.log(limits)
        se_log = (upper_95 - lower_95) / (2 * Z95)
        table = self.catches.groupby(self.rows["year"].to_numpy(), sort=False).sum()
        return _with_limits(table, lower, upper, se_log).rename_axis("year")

    def each(self, alpha: float) -> pd.DataFrame:
        """The catch of each row, with limits."""
        # One series' log error is symmetric, so its limits are a quantile of the error's size.
        widths = np.empty((2, len(self.rows)))
        for year in self._years():
            widths[:, year.rows] = quantiles(np.abs(year.scatter - year.miss), [1 - alpha, 0.95]).T
        half_width, half_width_95 = widths
        return _with_limits(self.catches, -half_width, half_width, se_log=half_width_95 / Z95)


def quantiles(draws: Array, levels: list[float]) -> Array:
    """By row and level. One sort is several times faster than `np.quantile`."""
    ranks = np.round(np.multiply(levels, draws.shape[1] - 1)).astype(int)
    return np.sort(draws)[:, ranks]


def _exp(logs: Array) -> Array:
    return np.exp(logs.clip(-HUGE, HUGE))


def _summed(catches: Array, errors: Array) -> Array:
    """The total of these catches under each draw of their log errors, with both signs."""
    factors = _exp(errors)
    return np.hstack([catches @ factors, catches @ (1 / factors)])


def _with_limits(catches: pd.DataFrame, lower: Array, upper: Array, se_log: Array) -> pd.DataFrame:
    """The catches with limits, which are given as logs of their ratio to the plain catch."""
    plain, corrected, mean = catches.to_numpy().T
    table = {"catch": plain, "catch_corrected": corrected}
    table |= {"lower": plain * _exp(lower), "upper": plain * _exp(upper)}
    return pd.DataFrame(table | {"catch_mean": mean, "se_log": se_log}, catches.index)
