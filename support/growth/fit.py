"""Fit a growth curve, and judge whether the fit can be trusted."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from support.columns import Array
from support.errors import FitError, InputError, Notice, check_choice, listed, warn
from support.growth.curves import CURVES
from support.growth.likelihood import VARIANCES, Cells, Model
from support.growth.residuals import find_outliers
from support.growth.result import GrowthFit
from support.growth.sample import Limit, Sample, prepare
from support.growth.search import POSITIVE, inverse, maximise

FEW_TRIPS = 20


def fit_growth(
    fish: pd.DataFrame,
    age: str = "age",
    length: str = "length",
    min_size: Limit = None,
    max_size: Limit = None,
    curve: str = "von_bertalanffy",
    variance: str = "constant_sd",
    weights: str | None = None,
    cluster: str | None = None,
    fixed: Mapping[str, float] | None = None,
) -> GrowthFit:
    """Fit the population's growth curve to fish that were each caught under their own limits.

    Length at age is normal, truncated at each fish's limits (the Diaz correction). No start
    values are needed, in any unit.

    Parameters
    ----------
    fish : DataFrame
        A row a fish. Rows that cannot be used are listed in the result's `excluded`.
    age, length : str
        Column names. Ages may be fractional.
    min_size, max_size : str or float, optional
        A column, or one number for all fish, in the unit of `length`. Blank or 0 is no limit.
    curve : {"von_bertalanffy", "sloped_von_bertalanffy", "gompertz", "logistic"}
    variance : {"constant_sd", "constant_cv", "linear_sd", "lognormal"}
        With "lognormal", ln(length) is normal with SD `sd_log`, and the curve is still the mean.
    weights : str, optional
        A column of relative weights. Standard errors then come from the sandwich.
    cluster : str, optional
        A column of trip ids. Standard errors and the bootstrap then allow for clustering.
    fixed : dict, optional
        Parameters to hold, such as ``{"t0": 0}``.

    Notes
    -----
    The von Bertalanffy curve was checked against TMB on real fish, with limits, slots, weights,
    trips and a constant CV. The other curves and `linear_sd` were checked against SciPy's
    truncated normal and by simulation. Diaz's Table 1 cannot be refitted: its fish are not public.

    Examples
    --------
    >>> fish = pd.DataFrame({"age": [1, 2, 3, 4, 6, 9], "length": [19, 32, 39, 46, 52, 55]})
    >>> round(float(fit_growth(fish).params["linf"]))
    57
    """
    sample = prepare(fish, age, length, min_size, max_size, weights, cluster)
    fit = fit_sample(sample, curve, variance, fixed)
    for message in fit.warnings:
        warn(message)
    return fit


def specify(
    curve: str, variance: str, fixed: Mapping[str, float] | None
) -> tuple[Model, dict[str, float]]:
    """The model that the names stand for, and its checked fixed values."""
    check_choice("curve", curve, CURVES)
    check_choice("variance model", variance, VARIANCES)
    model = Model(CURVES[curve], VARIANCES[variance])
    for name, value in (fixed or {}).items():
        check_choice("fixed parameter", name, model.names)
        if not (np.isreal(value) and np.isfinite(value)) or (name in POSITIVE and value <= 0):
            kind = "a positive number" if name in POSITIVE else "a number"
            raise InputError(f"{name} cannot be fixed at {value!r}.", f"Use {kind}.")
    return model, {name: float(value) for name, value in (fixed or {}).items()}


def fit_sample(
    sample: Sample, curve: str, variance: str, fixed: Mapping[str, float] | None
) -> GrowthFit:
    """`fit_growth` for fish that are already checked. It records its warnings and raises none."""
    model, fixed = specify(curve, variance, fixed)
    free = np.array([name not in fixed for name in model.names])
    if len(sample) <= free.sum():
        raise FitError(
            f"Only {len(sample)} usable fish, for {free.sum()} parameters.",
            "Add fish, or hold some parameters, as in",
            settings={"fixed": {"t0": 0}},
        )
    cells = sample.cells()
    _check_ages(model, cells, fixed)
    scaled = sample.scaled(model)
    best = maximise(model, scaled.cells(), fixed)
    theta = best.theta[0]

    plain = inverse(best.information)
    if not (plain.diagonal() > 0).all():
        plain = np.full_like(plain, np.nan)
    cov, df, messages = plain, np.full(len(theta), np.inf), []
    if free.any() and (sample.weighted or sample.cluster is not None):
        scores = sample.total_by_cluster(model.scores(theta, scaled.fish)[free])
        cov, df[free] = _sandwich(plain, scores)
        if sample.cluster is not None and scores.shape[1] < FEW_TRIPS:
            messages.append(
                Notice(
                    f"There are only {scores.shape[1]} trips. With fewer than {FEW_TRIPS}, "
                    "standard errors and tests by trip are unreliable.",
                    kind="few_trips",
                )
            )
    cov, plain = _widen(cov, free), _widen(plain, free)

    params = pd.Series(theta, index=model.names)
    se = np.sqrt(np.maximum(cov.diagonal(), plain.diagonal()))
    doubt = _doubt(model, theta, se, fixed, best.converged, cells)
    messages = doubt + messages + _oddities(model, theta, fixed, sample, cells)
    return GrowthFit(
        params=params,
        llf=float(best.llf),
        converged=best.converged,
        doubtful=bool(doubt),
        warnings=tuple(messages),
        curve=curve,
        variance=variance,
        fixed=fixed,
        _model=model,
        _sample=sample,
        _cov=cov,
        _plain_cov=plain,
        _df=df,
    )


def _check_ages(model: Model, cells: Cells, fixed: Mapping[str, float]) -> None:
    free = [name for name in model.curve.names if name not in fixed]
    ages = len(pd.unique(cells.age[:50]))
    if ages < len(free) and (ages := len(pd.unique(cells.age))) < len(free):
        raise FitError(
            f"{ages} distinct age(s) cannot pin down {listed(free)}.",
            "Add fish of other ages, or hold some parameters, as in",
            settings={"fixed": {"t0": 0}},
        )
    if not cells.squares.any() and np.ptp(cells.mean) == 0:
        raise FitError("Every fish has the same length, so k cannot be found.", "Check the column.")


def _sandwich(bread: Array, scores: Array) -> tuple[Array, Array]:
    """The robust covariance, and degrees of freedom for each parameter.

    These are Satterthwaite's: about the number of trips when all count alike, and far fewer
    when a handful carry the estimate, as with a few heavily weighted old fish.
    """
    units = scores.shape[1]
    if units < 2:
        raise FitError(
            "All fish come from one trip.",
            "Add trips, or treat the fish as independent with",
            settings={"cluster": None},
        )
    influence = bread @ scores
    cov = influence @ influence.T * units / (units - 1)
    squares = influence**2
    df = 2 * units * squares.mean(axis=1) ** 2 / np.maximum(squares.var(axis=1), 1e-300)
    return cov, np.fmin(df, units - 1)


def _widen(cov: Array, free: Array) -> Array:
    full = np.zeros((len(free), len(free)))
    full[np.ix_(free, free)] = cov
    return full


def _doubt(
    model: Model, theta: Array, se: Array, fixed: Mapping[str, float], converged: bool, cells: Cells
) -> list[Notice]:
    """A warning that names the parameters the data leave open, if there are any."""
    linf, k = theta[:2]
    # t0 is judged by what it does to the curve: an error of 0.5 / k moves it by 40% of linf.
    vague = {"linf": se[0] / linf / 0.25, "k": se[1] / k / 0.5, "t0": se[2] * k / 0.5}
    if "linf" not in fixed and linf > 2 * cells.mean.max():
        vague["linf"] = np.inf
    loose = [name for name, ratio in vague.items() if name not in fixed and not ratio < 1]
    if converged and not loose:
        return []
    loose = loose or [name for name in model.names if name not in fixed]
    cause = "There may be too few fish, ages or young fish"
    if "linf" in loose:
        cause = "Length may still be rising at the oldest ages, or there may be too few fish"
    text = (
        f"The fit is doubtful{'' if converged else ' and did not converge'}: "
        f"the data cannot pin down {listed(loose)}. {cause}."
    )
    held = {"linf": "a value from another study"} if "linf" in loose else {"t0": 0}
    remedy = "Try holding a parameter, as in"
    return [
        Notice(
            text,
            remedy,
            kind="undetermined",
            weight="do_not_use",
            settings={"fixed": held},
            parameters=loose,
        )
    ]


def _oddities(
    model: Model, theta: Array, fixed: Mapping[str, float], sample: Sample, cells: Cells
) -> list[Notice]:
    messages = []
    youngest = cells.age.min()
    if (smallest := model.curve.mean(theta, youngest)) < 0:
        messages.append(
            Notice(
                "The fitted length at the youngest age "
                f"({youngest:.3g}) is below zero ({smallest:.3g}).",
                "Do not use the curve there; add young fish or try another curve.",
                kind="negative_length",
            )
        )
    longest = sample.fish.mean.max()
    if "linf" not in fixed and 1.25 * longest < theta[0] <= 2 * cells.mean.max():
        messages.append(
            Notice(
                f"linf ({theta[0]:.4g}) is well beyond the longest fish ({longest:.4g}), "
                "so it is an extrapolation.",
                "Use the curve only over the ages that were sampled.",
                kind="linf_beyond",
            )
        )
    if far := len(find_outliers(model, theta, sample.scaled(model).fish)):
        messages.append(
            Notice(
                f"Outliers: {far:,} fish, far from the curve, kept in the fit.",
                "Check their ages and lengths, since a few slips can halve k.",
                kind="outliers",
            )
        )
    return messages
