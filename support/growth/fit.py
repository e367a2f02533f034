"""Fit a growth curve."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from support.columns import Array
from support.errors import FitError, InputError, check_choice, listed, warn
from support.growth import checks
from support.growth.birth import FromBirth
from support.growth.cells import Cells
from support.growth.curves import CURVES
from support.growth.likelihood import VARIANCES, Model
from support.growth.newton import POSITIVE, inverse
from support.growth.result import GrowthFit
from support.growth.sample import Limit, Sample, prepare, total_by
from support.growth.search import maximise
from support.kinds import Fault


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
    stratified: float | None = None,
) -> GrowthFit:
    r"""Fit the population's growth curve to fish that were each caught under their own limits.

    .. math::

        \ell = \sum_i \ln
        \frac{\dfrac{1}{\sigma} \, \phi\!\left(\dfrac{l_i - \mu(a_i)}{\sigma}\right)}
        {1 - \Phi\!\left(\dfrac{M_i - \mu(a_i)}{\sigma}\right)},
        \qquad \mu(a) = L_\infty \left(1 - e^{-k (a - t_0)}\right)

    This is the Diaz correction. Fish :math:`i` has age :math:`a_i` and length :math:`l_i`, and
    was caught under the minimum size :math:`M_i`. The numerator is the normal density of its
    length in the population. The denominator is the chance that a fish of its age is legal, which
    is 1 if there was no limit. :math:`\phi` and :math:`\Phi` are the standard normal density and
    distribution function.

    The arguments extend the paper's model. A maximum size :math:`U_i` replaces the 1 in the
    denominator with :math:`\Phi((U_i - \mu(a_i)) / \sigma)`, and a weight multiplies the fish's
    term. No start values are needed, in any unit.

    Parameters
    ----------
    fish : DataFrame
        A row a fish. Rows that cannot be used are listed in the result's `excluded`.
    age, length : str
        Column names. Ages may be fractional.
    min_size, max_size : str or float, optional
        A column, or one number for all fish, in the unit of `length`. Blank or 0 is no limit.
    curve : str
        "von_bertalanffy", "sloped_von_bertalanffy" (adds c), "gompertz", "logistic", "richards" or
        "seasonal_von_bertalanffy" (adds amplitude and ts; needs fractional ages). Richards is
        linf (1 - exp(-k (t - t0)) / B)^B, so its t0 is FSA's ti. It also gives b = 1 / B, which is
        the one to hold or test: 1 is von Bertalanffy, 0 Gompertz and -1 logistic.
    variance : {"constant_sd", "constant_cv", "linear_sd", "lognormal"}
        With "lognormal", ln(length) is normal with SD `sd_log`, and the curve is still the mean.
    weights : str, optional
        A column of relative weights. Standard errors then come from the sandwich.
    cluster : str, optional
        A column of trip ids. Standard errors and the bootstrap then allow for clustering.
    fixed : dict, optional
        Parameters to hold, such as ``{"t0": 0}``. ``{"l0": 524}`` holds the length at age 0, and
        t0 then follows from the other parameters.
    stratified : float, optional
        The width of the length bins, starting at 0, within which otoliths were chosen. Rows with
        no age are then the fish that were only measured. The share aged is found for each bin and
        pair of limits, and taken as known. Do not also weight the fish by length.

    Notes
    -----
    The von Bertalanffy curve was checked against TMB on real fish, with limits, slots, weights,
    trips and a constant CV; the lognormal and `stratified` against direct fits in R; and the
    Richards and seasonal curves against FSA. The rest were checked against SciPy's distributions
    and by simulation. Diaz's Table 1 cannot be refitted: its fish are not public.

    Examples
    --------
    >>> fish = pd.DataFrame({"age": [1, 2, 3, 4, 6, 9], "length": [19, 32, 39, 46, 52, 55]})
    >>> round(float(fit_growth(fish).params["linf"]))
    57

    References
    ----------
    Diaz, G. A., C. E. Porch and M. Ortiz. 2004. Growth models for red snapper in U.S. Gulf of
    Mexico waters estimated from landings with minimum size limit restrictions. SFD-2004-038.
    Equation 3 is the negative of this log-likelihood, and equation 4 is the curve.

    For `stratified`: Perreault, A. M. J., N. Zheng and N. G. Cadigan. 2020. Canadian Journal of
    Fisheries and Aquatic Sciences 77: 439-450.
    """
    sample = prepare(fish, age, length, min_size, max_size, weights, cluster, stratified)
    return reviewed(fit_sample(sample, curve, variance, fixed))


def reviewed(fit: GrowthFit) -> GrowthFit:
    """The fit with the rest of its notices, all of which are given."""
    fit = replace(fit, warnings=(*fit.warnings, *checks.cautions(fit)))
    for notice in fit.warnings:
        warn(notice)
    return fit


def specify(
    curve: str, variance: str, fixed: Mapping[str, float] | None
) -> tuple[Model, dict[str, float]]:
    """The model that the names stand for, and its checked fixed values."""
    check_choice("curve", curve, CURVES)
    check_choice("variance model", variance, VARIANCES)
    model = Model(CURVES[curve], VARIANCES[variance])
    if fixed and "l0" in fixed:
        if "t0" in fixed:
            raise InputError("Both l0 and t0 are fixed.", "Hold only one.", kind=Fault.L0_AND_T0)
        inner = model.curve
        model = Model(FromBirth(inner.label, inner.shape, inner=inner), model.variance)
    for name, value in (fixed or {}).items():
        check_choice("fixed parameter", name, dict.fromkeys([*model.names, "l0"]))
        is_number = np.isreal(value) and np.isfinite(value)
        if not is_number or (name in POSITIVE and value <= 0):
            wanted = "a positive number" if name in POSITIVE else "a number"
            raise InputError(
                f"{name} cannot be fixed at {value!r}.", f"Use {wanted}.", kind=Fault.BAD_FIXED
            )
    return model, {name: float(value) for name, value in (fixed or {}).items()}


def fit_sample(
    sample: Sample, curve: str, variance: str, fixed: Mapping[str, float] | None
) -> GrowthFit:
    """`fit_growth` for fish that are already checked. It records its doubts and raises none."""
    model, fixed = specify(curve, variance, fixed)
    free = np.array([name not in fixed for name in model.names])
    if len(sample) <= free.sum():
        raise FitError(
            f"Only {len(sample)} usable fish, for {free.sum()} parameters.",
            "Add fish, or hold some parameters at values from another study.",
            kind=Fault.FEW_FISH,
        )
    _check_estimable(model, sample.cells(), fixed)
    scaled = sample.scaled(model)
    question = curve, variance, frozenset(fixed.items())
    if question not in sample.maxima:
        sample.maxima[question] = maximise(model, scaled.cells(), fixed)
    best = sample.maxima[question]
    theta = best.theta[0]

    plain = inverse(best.information)
    if not (plain.diagonal() > 0).all():  # not a maximum, so there are no standard errors
        plain = np.full_like(plain, np.nan)
    cov, df = plain, np.full(len(theta), np.inf)
    if free.any() and (sample.weighted or sample.cluster is not None):
        scores = total_by(sample.cluster, scaled.scores(model, theta)[free])
        cov, df[free] = _sandwich(plain, scores)
    values = model.report(theta).values
    fit = GrowthFit(
        params=pd.Series(np.array([*values.values()]), index=_labels(*values).view()),
        llf=float(best.llf),
        converged=best.converged,
        doubtful=False,
        warnings=(),
        curve=curve,
        variance=variance,
        fixed=fixed,
        _model=model,
        _sample=sample,
        _theta=theta,
        _cov=_widen(cov, free),
        _plain_cov=_widen(plain, free),
        _df=df,
    )
    doubts = checks.doubts(fit)
    return replace(fit, doubtful=True, warnings=tuple(doubts)) if doubts else fit


@cache  # an index of text is slow to build, beside the fit itself
def _labels(*names: str) -> pd.Index:
    return pd.Index(names)


def _check_estimable(model: Model, cells: Cells, fixed: Mapping[str, float]) -> None:
    """Refuse fish whose ages or lengths could not determine this model, however many they were."""
    free = [name for name in model.curve.names if name not in fixed]
    seasonal = [name for name in free if name in ("amplitude", "ts")]
    if seasonal and _times_of_year(cells.age) <= len(seasonal):
        raise FitError(
            "A seasonal curve needs fractional ages from three or more times of year. "
            "Whole ages cannot show a season.",
            "Give each fish its age at capture, or use",
            kind=Fault.WHOLE_AGES,
            settings={"curve": "von_bertalanffy"},
        )
    ages = len(pd.unique(cells.age[:50]))
    if ages < len(free):  # the first few cells are nearly always enough to tell
        ages = len(pd.unique(cells.age))
    if ages < len(free):
        raise FitError(
            f"Fish of only {ages} age{'s' if ages > 1 else ''} cannot pin down {listed(free)}.",
            "Add fish of other ages, or hold some parameters at values from another study.",
            kind=Fault.FEW_AGES,
        )
    if not cells.squares.any() and np.ptp(cells.mean) == 0:
        raise FitError(
            "Every fish has the same length, so k cannot be found.",
            "Check the column.",
            kind=Fault.ONE_LENGTH,
        )
    if "l0" in fixed:
        grown = fixed.get("linf", cells.mean.max())
        if fixed["l0"] >= grown:
            raise InputError(
                f"The length at birth ({fixed['l0']:g}) "
                f"is not below that of grown fish ({grown:.4g}).",
                "Give l0 in the unit of the lengths.",
                kind=Fault.BAD_FIXED,
            )


def _times_of_year(age: Array) -> int:
    """The number of distinct fractions of a year among the ages, to two decimals."""
    return len(pd.unique(np.round(100 * age) % 100))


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
            kind=Fault.ONE_TRIP,
            settings={"cluster": None},
        )
    influence = bread @ scores  # how far each trip (or fish) moves each estimate
    cov = influence @ influence.T * units / (units - 1)
    squares = influence**2
    df = 2 * units * squares.mean(axis=1) ** 2 / np.maximum(squares.var(axis=1), 1e-300)
    return cov, np.fmin(df, units - 1)


def _widen(cov: Array, free: Array) -> Array:
    """The covariance of all the parameters, with zeros for those that are fixed."""
    full = np.zeros((len(free), len(free)))
    full[np.ix_(free, free)] = cov
    return full
