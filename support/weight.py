"""The length-weight line, and mean weight over a spread of lengths."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.polynomial.hermite_e import hermegauss
from numpy.typing import ArrayLike

from support import columns, regression
from support.checks import Check, Threshold
from support.columns import Array

SLIP = "a recording error in its length or weight"


@dataclass(frozen=True, eq=False, repr=False)
class WeightFit(regression.Regression):
    """What `fit_weight` returns.

    Attributes
    ----------
    params : Series
        ln_a and b, of the line ln W = ln_a + b ln L. That line gives the median weight.
    sd : float
        The residual SD of ln W.
    a_mean : float
        exp(ln_a + sd² / 2), so that mean weight is a_mean L^b. Do not correct it again.
    slips : Index
        The rows that look like recording errors, whether or not they were set aside.
    """

    sd: float
    slips: pd.Index

    @property
    def a_mean(self) -> float:
        return float(np.exp(self.params["ln_a"] + self.sd**2 / 2))

    def predict(self, lengths: ArrayLike) -> Array:
        """The mean weight of fish of each length."""
        return self.a_mean * np.asarray(lengths, dtype=float) ** self.params["b"]

    def mean_weight(self, mean: ArrayLike, sd: ArrayLike, lognormal: bool = False) -> Array:
        """The mean weight of fish whose lengths have this mean and SD, as at one age.

        It is more than the weight at the mean length. Lengths are normal, or else lognormal.
        """
        mean, sd = np.broadcast_arrays(np.asarray(mean, float), np.asarray(sd, float))
        mean = np.where(mean > 0, mean, np.nan)
        b = self.params["b"]
        if lognormal:  # the mean of L^b has a closed form
            return self.predict(mean) * (1 + (sd / mean) ** 2) ** (b * (b - 1) / 2)
        # Average over the normal by Gauss-Hermite quadrature. A length below zero weighs nothing.
        z, share = hermegauss(40)
        length = mean[..., None] + sd[..., None] * z
        return self.predict(np.abs(length)) * (length > 0) @ share / share.sum()


def fit_weight(
    fish: pd.DataFrame,
    length: str = "length",
    weight: str = "weight",
    cluster: str | None = None,
    screen: bool = False,
) -> WeightFit:
    r"""Fit the length-weight line, by least squares of ln W on ln L.

    .. math::

        \ln W = \ln a + b \ln L + \varepsilon, \qquad \bar W = a \, e^{s^2 / 2} L^b

    The line gives the median weight. With the residual SD :math:`s`, the second form gives the
    mean. The units are those of the columns.

    Parameters
    ----------
    length, weight : str
        Column names. Fish that lack either are in `excluded`.
    cluster : str, optional
        A column of trip ids, for the standard errors.
    screen : bool
        Set aside outliers: weights that are over six robust SDs, and 50%, from the rest. Otherwise
        they stay in, with a warning that says how far they move the line.

    Notes
    -----
    Checked against R's `lm` and sandwich on black sea bass and lane snapper.

    Examples
    --------
    >>> fish = pd.DataFrame({"length": [200, 250, 300, 400], "weight": [118, 240, 400, 965]})
    >>> round(float(fit_weight(fish).params["b"]), 1)
    3.0

    References
    ----------
    Sprugel, D. G. 1983. Correcting for bias in log-transformed allometric equations. Ecology 64:
    209-210.
    """
    x = columns.numbers(columns.column(fish, length))
    y = columns.numbers(columns.column(fish, weight))
    slip = regression.slips(x, y, WeightSlips.least_error, WeightSlips.robust_sds)
    faults = columns.length_faults(x)
    faults |= {"no weight": np.isnan(y), "impossible weight": (y <= 0) | np.isinf(y)}
    if screen:
        faults[SLIP] = slip
    used = regression.usable(fish, x, y, faults, cluster)
    line = regression.least_squares(np.log(used.data), used.trip)
    fit = WeightFit(
        params=pd.Series(line.coefficients, ["ln_a", "b"]),
        data=used.data,
        excluded=used.excluded,
        trips=used.trips,
        _cov=line.cov,
        sd=line.sd,
        slips=fish.index[slip],
    )
    if slip.any() and not screen:
        check_slips(fit, others=used.data[~slip[regression.measured_both(x, y)]])
    return fit


class WeightSlips(Check):
    """Do recording errors in length or weight move the length-weight line?"""

    kind = "weight_slips"
    judges = ("weight",)
    remedy = "Correct them, or set them aside with"
    sets = "weight.screen"
    robust_sds = regression.ROBUST_SDS
    least_error = Threshold(
        0.5,
        "How much heavier a fish is than that line, or the line than the fish, as a share. A "
        "judgement: it keeps a ripe or thin fish from being called an error.",
    )
    largest_shift = Threshold(
        0.03,
        "The change in mean weight from keeping the errors, as a share of it, at the 1st or 99th "
        "percentile of length. A judgement: biomass would move by about as much.",
    )


def check_slips(fit: WeightFit, others: pd.DataFrame) -> None:
    """Say how far the slips move the line, given the other fish."""
    line = regression.least_squares(np.log(others), trip=None)
    ln_a, b = line.coefficients
    ends = np.quantile(others["x"], [0.01, 0.99])
    without_slips = np.exp(ln_a + line.sd**2 / 2) * ends**b
    moved = np.abs(fit.predict(ends) / without_slips - 1).max()
    WeightSlips.warn(
        f"The length or weight looks like a recording error in {len(fit.slips):,} "
        f"of the {fit.nobs:,} fish. Keeping them moves mean weight by up to {moved:.1%}.",
        weight="caution" if moved > WeightSlips.largest_shift else "note",
        settings={"screen": True},
        effect=float(moved),
        facts={"moved": moved},
    )
