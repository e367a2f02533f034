"""Choose among growth models: an AIC table, Diaz's check of the variance, Shertzer's weights."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from support import columns
from support.display import Tabular
from support.errors import FitError, check_choice, warn
from support.growth.fit import fit_sample, specify
from support.growth.result import GrowthFit
from support.growth.sample import Sample, prepare
from support.kinds import Note


def compare_models(
    fish: pd.DataFrame,
    curves: Sequence[str] = ("von_bertalanffy", "sloped_von_bertalanffy", "gompertz", "logistic"),
    variances: Sequence[str] = ("constant_sd", "constant_cv", "linear_sd"),
    fixed: Mapping[str, float] | None = None,
    **data: Any,
) -> pd.DataFrame:
    r"""Fit each curve with each variance model to the same fish, and rank them by AIC.

    .. math::

        \text{AIC} = 2 p - 2 \ell

    The model has :math:`p` free parameters, and :math:`\ell` is the log-likelihood of `fit_growth`.

    `data` takes the column, limit and `stratified` arguments of `fit_growth`. Name "lognormal",
    "richards" or the seasonal curve to have them too. A parameter in `fixed` is held
    in every model that has it. Note that t0 is the age at zero length in the von Bertalanffy
    curves, but the age of fastest growth in the others. AIC takes fish to be independent and
    equally weighted, so with trips or weights it overstates the differences.

    Returns
    -------
    DataFrame
        curve, variance, parameters, llf, aic, delta_aic, linf, k, t0, note.

    References
    ----------
    Shertzer, K. and A. Ostrowski. 2025. Length-at-age of southeast US Atlantic red snapper.
    SEDAR90-DW-32. "Models and Estimation" compares a constant SD with a constant CV by likelihood.
    """
    return rank_models(prepare(fish, **data), curves, variances, fixed)


def rank_models(
    sample: Sample,
    curves: Sequence[str],
    variances: Sequence[str],
    fixed: Mapping[str, float] | None,
) -> pd.DataFrame:
    """`compare_models` for fish that are already checked."""
    models = {}
    for curve, variance in product(curves, variances):
        models[curve, variance], _ = specify(curve, variance, None)
    every_name = {"l0"}.union(*(model.names for model in models.values()))
    for name in fixed or {}:
        check_choice("fixed parameter", name, sorted(every_name))
    rows = []
    for (curve, variance), model in models.items():
        can_hold = (*model.names, "l0")
        held = {name: value for name, value in (fixed or {}).items() if name in can_hold}
        row = {"curve": curve, "variance": variance, "parameters": len(model.names) - len(held)}
        try:
            fit = fit_sample(sample, curve, variance, held)
        except FitError as error:
            warn(f"{curve} with {variance} was not fitted. {error}", kind=Note.MODEL_NOT_FITTED)
            rows.append(row | {"note": "not fitted"})
        else:
            note = "doubtful fit" if fit.doubtful else ""
            rows.append(row | {"llf": fit.llf, "aic": fit.aic, **fit.params, "note": note})
    order = ["curve", "variance", "parameters", "llf", "aic", "delta_aic"]
    table = pd.DataFrame(rows).reindex(columns=[*order, "linf", "k", "t0", "note"])
    table["delta_aic"] = table["aic"] - table["aic"].min()
    return table.sort_values("aic", kind="stable", ignore_index=True)


@dataclass(frozen=True, eq=False)
class SdRegression(Tabular):
    """The slope (`cv`), its `se`, and the `table` of n, fitted and sd by age that was regressed."""

    cv: float
    se: float
    table: pd.DataFrame


def sd_regression(fit: GrowthFit, max_age: float | None = None) -> SdRegression:
    r"""Diaz's Figure 8: regress the SD of residuals on predicted length, through the origin.

    .. math::

        \text{CV} = \frac{\sum_a n_a \, \mu_a \, s_a}{\sum_a n_a \, \mu_a^2}

    At age :math:`a`, :math:`n_a` fish have the mean predicted length :math:`\mu_a`, and their
    residuals have the SD :math:`s_a`.

    There is a point for each year of age up to `max_age`, weighted by its number of fish. As in
    the paper the residuals are raw, so a size limit shrinks their SD at the ages it cuts.

    References
    ----------
    Diaz, G. A., C. E. Porch and M. Ortiz. 2004. Growth models for red snapper in U.S. Gulf of
    Mexico waters estimated from landings with minimum size limit restrictions. SFD-2004-038.
    Figure 8.
    """
    residuals = fit.residuals()
    if max_age is not None:
        residuals = residuals[residuals["age"] // 1 <= max_age]
    table = residuals.groupby(residuals["age"].floordiv(1).astype(int)).agg(
        n=("residual", "size"), fitted=("fitted", "mean"), sd=("residual", "std")
    )
    table = table[table["n"] > 1]
    if len(table) < 2:
        raise FitError("The regression needs two ages with two or more fish.", "Raise max_age.")
    n, fitted, sd = table[["n", "fitted", "sd"]].to_numpy().T
    squares = n @ fitted**2
    cv = (n * fitted) @ sd / squares
    residual_variance = n @ (sd - cv * fitted) ** 2 / (len(n) - 1)
    return SdRegression(cv=float(cv), se=float(np.sqrt(residual_variance / squares)), table=table)


def inverse_age_weights(fish: pd.DataFrame, age: str = "age") -> pd.Series:
    r"""Shertzer and Ostrowski's weights, which give every calendar age the same say in a fit.

    .. math::

        w_i = 1 / n_{a_i}

    Here :math:`n_a` is the number of fish of calendar age :math:`a`.

    Fractional ages are rounded down. Count only the fish that will enter the fit.

    References
    ----------
    Shertzer, K. and A. Ostrowski. 2025. Length-at-age of southeast US Atlantic red snapper.
    SEDAR90-DW-32. "Models and Estimation".
    """
    exact, _ = columns.ages(columns.column(fish, age))
    years = pd.Series(np.floor(exact + columns.SLACK))
    return (1 / years.map(years.value_counts())).set_axis(fish.index).rename("weight")
