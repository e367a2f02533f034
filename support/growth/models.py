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
    """Fit each curve with each variance model to the same fish, and rank them by AIC.

    `data` takes the column, limit and `stratified` arguments of `fit_growth`. Name "lognormal",
    "richards" or the seasonal curve to have them too. A parameter in `fixed` is held
    in every model that has it. Note that t0 is the age at zero length in the von Bertalanffy
    curves, but the age of fastest growth in the others. AIC takes fish to be independent and
    equally weighted, so with trips or weights it overstates the differences.

    Returns
    -------
    DataFrame
        curve, variance, parameters, llf, aic, delta_aic, linf, k, t0, note.
    """
    return rank_models(prepare(fish, **data), curves, variances, fixed)


def rank_models(
    sample: Sample,
    curves: Sequence[str],
    variances: Sequence[str],
    fixed: Mapping[str, float] | None,
) -> pd.DataFrame:
    """`compare_models` for fish that are already checked."""
    names = {pair: (*specify(*pair, None)[0].names, "l0") for pair in product(curves, variances)}
    for name in fixed or {}:
        check_choice("fixed parameter", name, sorted({n for each in names.values() for n in each}))
    rows = []
    for (curve, variance), known in names.items():
        held = {name: value for name, value in (fixed or {}).items() if name in known}
        row = {"curve": curve, "variance": variance, "parameters": len(known) - 1 - len(held)}
        try:
            fit = fit_sample(sample, curve, variance, held)
        except FitError as error:
            warn(f"{curve} with {variance} was not fitted. {error}", kind=Note.MODEL_NOT_FITTED)
            rows.append(row | {"note": "not fitted"})
        else:
            note = "doubtful fit" if fit.doubtful else ""
            rows.append(row | {"llf": fit.llf, "aic": fit.aic, **fit.params, "note": note})
    order = [
        "curve",
        "variance",
        "parameters",
        "llf",
        "aic",
        "delta_aic",
        "linf",
        "k",
        "t0",
        "note",
    ]
    table = pd.DataFrame(rows).reindex(columns=order)
    table["delta_aic"] = table["aic"] - table["aic"].min()
    return table.sort_values("aic", kind="stable", ignore_index=True)


@dataclass(frozen=True, eq=False)
class SdRegression(Tabular):
    """The slope (`cv`), its `se`, and the `table` of n, fitted and sd by age that was regressed."""

    cv: float
    se: float
    table: pd.DataFrame


def sd_regression(fit: GrowthFit, max_age: float | None = None) -> SdRegression:
    """Diaz's Figure 8: regress the SD of residuals on predicted length, through the origin.

    There is a point for each year of age up to `max_age`, weighted by its number of fish. As in
    the paper the residuals are raw, so a size limit shrinks their SD at the ages it cuts.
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
    n, x, y = table.to_numpy().T
    cv = (n * x) @ y / (n @ x**2)
    se = np.sqrt(n @ (y - cv * x) ** 2 / (len(n) - 1) / (n @ x**2))
    return SdRegression(float(cv), float(se), table)


def inverse_age_weights(fish: pd.DataFrame, age: str = "age") -> pd.Series:
    """Shertzer and Ostrowski's weights: 1 / (the number of fish of that calendar age).

    Fractional ages are rounded down. Count only the fish that will enter the fit.
    """
    years = pd.Series(np.floor(columns.ages(columns.column(fish, age))[0] + columns.SLACK))
    return (1 / years.map(years.value_counts())).set_axis(fish.index).rename("weight")
