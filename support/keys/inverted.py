"""Ages from the inverted growth curve: the method that Saul and Ingram compare the key with."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from support import columns
from support.capacity import check_size
from support.columns import Names
from support.errors import InputError, warn
from support.growth.curves import mean_length
from support.keys.tally import tally
from support.kinds import Note


def ages_from_curve(
    measured: pd.DataFrame,
    params: Mapping[str, float],
    plus_group: int = 10,
    by: Names = None,
    length: str = "length",
    curve: str | None = None,
    offset: float = 0.0,
) -> pd.DataFrame:
    r"""Give each fish the age at which the mean curve reaches its length, and add up by stratum.

    .. math::

        L(a + \delta) \le \ell < L(a + 1 + \delta)

    A fish of length :math:`\ell` gets the whole age :math:`a` for which this holds, where :math:`L`
    is the growth curve and :math:`\delta` is `offset`.

    Parameters
    ----------
    params : dict or Series
        linf, k and t0; with c, the sloped curve (linf + c t)(1 - exp(-k (t - t0))).
    curve : str, optional
        Needed only for "gompertz" or "logistic" parameters.
    offset : float
        Age a covers curve ages from a + offset to a + 1 + offset. Use -0.5 for a curve that
        was fitted to whole ages.

    Returns
    -------
    DataFrame
        The `by` columns, `age` (0 to the plus group), `number` and `proportion`. Fish longer
        than the curve ever gets join the plus group, and are counted in a warning and in
        `attrs["beyond_linf"]`.

    References
    ----------
    Saul and Ingram (undated), A categorical approach to modeling catch at age for various sectors
    of the gray triggerfish fishery in the Gulf of Mexico, Methods and Table 1. The paper does not
    print the sloped curve's formula, so that is our reading.
    """
    check_size("age classes", plus_group, "Use a younger plus group.")
    ages = np.arange(plus_group + 1)
    length_at_birthday = mean_length(params, ages[1:] + offset, curve)
    if plus_group < 1 or not (np.diff(length_at_birthday) >= 0).all():
        raise InputError(
            "The curve must rise from age 1 to the plus group.", "Check c and plus_group."
        )
    fish = tally(measured, length, by)
    age = np.searchsorted(length_at_birthday, fish.length * (1 + columns.SLACK))
    number = columns.cross_count(fish.stratum, age, (len(fish.strata), len(ages)))
    table = fish.table(ages, number)
    has_no_asymptote = params.get("c", 0) > 0
    beyond = 0 if has_no_asymptote else int((fish.length >= params["linf"]).sum())
    if beyond:
        warn(
            f"Fish longer than linf have no age, and join the plus group: {beyond:,} in all.",
            kind=Note.BEYOND_LINF,
            facts={"fish": beyond},
        )
    table.attrs["beyond_linf"] = beyond
    return table
