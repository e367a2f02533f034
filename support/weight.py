"""The length-weight line, and mean weight over a spread of lengths."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.polynomial.hermite_e import hermegauss
from numpy.typing import ArrayLike

from support import columns, regression
from support.columns import Array
from support.errors import warn

SLIP = "a slip in its length or weight"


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
        mean, b = np.where(mean > 0, mean, np.nan), self.params["b"]
        if lognormal:
            return self.predict(mean) * (1 + (sd / mean) ** 2) ** (b * (b - 1) / 2)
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
    """Fit W = a L^b, by least squares of ln W on ln L. The units are those of the columns.

    Parameters
    ----------
    length, weight : str
        Column names. Fish that lack either are in `excluded`.
    cluster : str, optional
        A column of trip ids, for the standard errors.
    screen : bool
        Set aside slips: weights that are over six robust SDs, and 50%, from the rest. Otherwise
        they stay in, with a warning that says how far they move the line.

    Notes
    -----
    Checked against R's `lm` and sandwich on black sea bass and lane snapper.

    Examples
    --------
    >>> fish = pd.DataFrame({"length": [200, 250, 300, 400], "weight": [118, 240, 400, 965]})
    >>> round(float(fit_weight(fish).params["b"]), 1)
    3.0
    """
    x, y = (columns.numbers(columns.column(fish, name)) for name in (length, weight))
    faults = columns.length_faults(x)
    faults |= {"no weight": np.isnan(y), "impossible weight": (y <= 0) | np.isinf(y)}
    slip = regression.slips(x, y, 0.5)
    data, excluded, trip = regression.usable(fish, x, y, faults | {SLIP: slip & screen}, cluster)
    line, sd, trips, cov = regression.least_squares(np.log(data), trip)
    fit = WeightFit(
        pd.Series(line, ["ln_a", "b"]), data, excluded, trips, cov, sd, fish.index[slip]
    )
    if slip.any() and not screen:
        _warn_of_slips(fit, data[~slip[(x > 0) & (y > 0) & np.isfinite(x + y)]])
    return fit


def _warn_of_slips(fit: WeightFit, others: pd.DataFrame) -> None:
    """Say how far the slips move the line, given the other fish."""
    (ln_a, b), sd, *_ = regression.least_squares(np.log(others), None)
    ends = np.quantile(others["x"], [0.01, 0.99])
    moved = np.abs(fit.predict(ends) / (np.exp(ln_a + sd**2 / 2) * ends**b) - 1).max()
    warn(
        f"The length or weight looks like a recording error in {len(fit.slips):,} "
        f"of the {fit.nobs:,} fish. Keeping them moves mean weight by up to {moved:.1%}.",
        "Correct them, or set them aside with",
        kind="weight_slips",
        weight="caution" if moved > 0.03 else "note",
        settings={"screen": True},
        facts={"moved": moved},
    )
