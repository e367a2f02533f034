"""Conversions between types of length, such as fork and total."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from support import columns, regression
from support.columns import Array
from support.errors import warn

SLIP = "a slip in one of its lengths"


@dataclass(frozen=True, eq=False, repr=False)
class ConversionFit(regression.Regression):
    """What `fit_conversion` returns: `params` are intercept and slope, and `sd` is residual."""

    sd: float

    def predict(self, lengths: ArrayLike) -> Array:
        """The wanted type of length, for each of the measured type."""
        x, (least, most) = np.asarray(lengths, dtype=float), self.span
        if (outside := x[(x < least) | (x > most)]).size:
            warn(
                f"A length of {outside[0]:g} is converted "
                f"by a line from fish of {least:g} to {most:g}, so it is an extrapolation.",
                "Measure fish of that size both ways.",
                kind="conversion_extrapolated",
                weight="caution",
            )
        return self.params["intercept"] + self.params["slope"] * x


def fit_conversion(
    fish: pd.DataFrame, measured: str, wanted: str, cluster: str | None = None, screen: bool = True
) -> ConversionFit:
    """The least-squares line that gives one type of length from another.

    Fit each direction that you need: the inverse of one line is not the other.

    Parameters
    ----------
    measured, wanted : str
        The columns of the type that you have, and of the type that you want.
    cluster : str, optional
        A column of trip ids, for the standard errors.
    screen : bool
        Set aside, and count, fish whose two lengths disagree with the rest by over 10% and six
        robust SDs.

    Notes
    -----
    Checked against R's `lm` on lane snapper and black sea bass.

    Examples
    --------
    >>> fish = pd.DataFrame({"fork": [200, 250, 300, 400], "total": [215, 270, 321, 428]})
    >>> round(float(fit_conversion(fish, "fork", "total").predict(350)))
    375
    """
    x, y = (columns.numbers(columns.column(fish, name)) for name in (measured, wanted))
    theirs = columns.length_faults(y)
    faults = {why: fault | theirs[why] for why, fault in columns.length_faults(x).items()}
    if screen:  # in both directions, so that the two lines use the same fish
        faults[SLIP] = regression.slips(x, y, 0.1) | regression.slips(y, x, 0.1)
    data, excluded, trip = regression.usable(fish, x, y, faults, cluster)
    line, sd, trips, cov = regression.least_squares(data, trip)
    return ConversionFit(pd.Series(line, ["intercept", "slope"]), data, excluded, trips, cov, sd)
