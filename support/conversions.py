"""Conversions between types of length, such as fork and total."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from support import columns, regression
from support.checks import Check
from support.columns import Array

SLIP = "a recording error in one of its lengths"
#: Two lengths of one fish that are out by a smaller share than this are never called a slip.
LEAST_SLIP = 0.1


@dataclass(frozen=True, eq=False, repr=False)
class ConversionFit(regression.Regression):
    """What `fit_conversion` returns: `params` are intercept and slope, and `sd` is residual."""

    sd: float

    def predict(self, lengths: ArrayLike) -> Array:
        """The wanted type of length, for each of the measured type."""
        x = np.asarray(lengths, dtype=float)
        check_range(x, *self.span)
        return self.params["intercept"] + self.params["slope"] * x


class ConversionExtrapolated(Check):
    """Is a length converted that lies outside the range of the fish measured both ways?"""

    kind = "conversion_extrapolated"
    judges = ("length_types",)
    remedy = "Measure fish of that size both ways."


def check_range(lengths: Array, least: float, most: float) -> None:
    outside = lengths[(lengths < least) | (lengths > most)]
    if outside.size:
        ConversionExtrapolated.warn(
            f"A length of {outside[0]:g} is converted "
            f"by a line from fish of {least:g} to {most:g}, so it is an extrapolation."
        )


def fit_conversion(
    fish: pd.DataFrame, measured: str, wanted: str, cluster: str | None = None, screen: bool = True
) -> ConversionFit:
    r"""The least-squares line that gives one type of length from another.

    .. math::

        L_\text{wanted} = \text{intercept} + \text{slope} \times L_\text{measured} + \varepsilon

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
    x = columns.numbers(columns.column(fish, measured))
    y = columns.numbers(columns.column(fish, wanted))
    x_faults, y_faults = columns.length_faults(x), columns.length_faults(y)
    faults = {reason: x_faults[reason] | y_faults[reason] for reason in x_faults}
    if screen:  # in both directions, so that the two lines use the same fish
        faults[SLIP] = regression.slips(x, y, LEAST_SLIP) | regression.slips(y, x, LEAST_SLIP)
    used = regression.usable(fish, x, y, faults, cluster)
    line = regression.least_squares(used.data, used.trip)
    return ConversionFit(
        params=pd.Series(line.coefficients, ["intercept", "slope"]),
        data=used.data,
        excluded=used.excluded,
        trips=used.trips,
        _cov=line.cov,
        sd=line.sd,
    )
