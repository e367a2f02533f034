"""Natural mortality from life history: one rate for the stock, and a rate for each age."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri

from support.capacity import check_size
from support.columns import Array
from support.errors import InputError, check_choice
from support.growth.curves import mean_length
from support.growth.result import GrowthFit
from support.kinds import Fault

SHAPES = {"length_inverse": "Lorenzen (2022)", "lorenzen": "Lorenzen (1996)", "charnov": "Charnov"}
ESTIMATORS = {
    "hamel_cope": "Hamel and Cope, from longevity",
    "then": "Then, from longevity",
    "hamel_cope_growth": "Hamel and Cope, from growth",
    "then_growth": "Then, from growth",
}


def constant_mortality(
    max_age: float | None = None, k: float | None = None, linf_cm: float | None = None
) -> pd.DataFrame:
    r"""M per year, by each estimator that the arguments allow.

    .. math::

        \text{Hamel and Cope:} \quad M &= 5.40 / t_\text{max}, \qquad M = 1.55 \, k

        \text{Then:} \quad M &= 4.899 \, t_\text{max}^{-0.916}, \qquad
        M = 4.118 \, k^{0.73} L_\infty^{-0.33}

    Parameters
    ----------
    max_age : float, optional
        The longevity: the oldest age that is reliably known for the stock.
    k, linf_cm : float, optional
        Of a von Bertalanffy curve, with the asymptotic length in centimetres.

    Returns
    -------
    DataFrame
        By estimator, `m`. Hamel and Cope's is the median of a lognormal prior, and has that
        prior's `sd_log`, `prior_mean`, and 95% limits `lower` and `upper`.

    Notes
    -----
    Then's estimators were checked against the R package bamExtras.

    Examples
    --------
    >>> constant_mortality(max_age=20)["m"].round(3).to_dict()
    {'hamel_cope': 0.27, 'then': 0.315}

    References
    ----------
    Hamel, O. S. and J. M. Cope. 2022. Development and considerations for application of a
    longevity-based prior for the natural mortality rate. Fisheries Research 256: 106477.

    Then, A. Y., J. M. Hoenig, N. G. Hall and D. A. Hewitt. 2015. ICES Journal of Marine Science
    72: 82-92.
    """
    _check_positive(max_age=max_age, k=k, linf_cm=linf_cm)
    rows: dict[str, dict[str, float]] = {}
    if max_age:
        rows["hamel_cope"] = {"m": 5.4 / max_age, "sd_log": 0.31}
        rows["then"] = {"m": 4.899 * max_age**-0.916}
    if k:
        rows["hamel_cope_growth"] = {"m": 1.55 * k, "sd_log": 0.85}
    if k and linf_cm:
        rows["then_growth"] = {"m": 4.118 * k**0.73 * linf_cm**-0.33}
    if not rows:
        raise InputError("There is nothing to estimate M from.", "Give max_age or k.")
    table = pd.DataFrame(list(rows.values()), index=pd.Index(list(rows), name="estimator"))
    m, sd = table["m"], table["sd_log"]
    spread = np.exp(ndtri(0.975) * sd)
    return table.assign(prior_mean=m * np.exp(sd**2 / 2), lower=m / spread, upper=m * spread)


def natural_mortality(
    params: GrowthFit | Mapping[str, float],
    ages: ArrayLike,
    target: float | None = None,
    over: Sequence[int] | None = None,
    shape: str = "length_inverse",
    b: float | None = None,
    *,
    offset: float = 0.5,
    a: float | None = None,
    lorenzen: tuple[float, float] = (3.69, -0.305),
) -> pd.Series:
    r"""M per year at each age, falling as the fish grow, and scaled to a constant `target`.

    .. math::

        M(a) = M_\text{target} \, \frac{m(a)}{\bar m}, \qquad
        m(a) = \frac{1}{L}, \quad 3.69 \, W^{-0.305} \quad \text{or} \quad
        k \left(\frac{L}{L_\infty}\right)^{-1.5}

    :math:`L` and :math:`W` are length and weight at age :math:`a` + `offset`, and :math:`\bar m`
    is the mean of :math:`m` over the ages `over`.

    Parameters
    ----------
    params : GrowthFit or dict
        The population's curve: a fit, or linf, k and t0.
    target : float
        The mean of M over the ages `over`, so that survival through them is the same as under
        this constant rate. Charnov's shape, and Lorenzen's given `a`, may be left unscaled.
    over : (int, int)
        The first fully selected age and the oldest age observed, which is often well past an
        assessment's plus group.
    shape : {"length_inverse", "lorenzen", "charnov"}
        M is proportional to 1/L, to W^-0.305, or to L^-1.5.
    b, a : float
        For Lorenzen's shape, W = a L^b in grams. Scaling makes `a` needless.
    offset : float
        The curve is read at age + offset, the middle of the year. Use 0 for a curve that was
        fitted to whole ages of fish caught through the year.
    lorenzen : (float, float)
        The constant and the power of weight. The default is for the ocean.

    Notes
    -----
    Gives the vectors of four South Atlantic assessments, and those of the R package bamExtras.

    Examples
    --------
    >>> bass = {"linf": 480.2, "k": 0.183, "t0": -0.94}
    >>> natural_mortality(bass, [0, 5], target=0.375, over=(3, 11)).round(3).to_dict()
    {0: 1.205, 5: 0.403}

    References
    ----------
    For length-inverse: Lorenzen, K. 2022. Fisheries Research 255: 106454.

    For weight: Lorenzen, K. 1996. Journal of Fish Biology 49: 627-647.

    Charnov, E. L., H. Gislason and J. G. Pope. 2013. Fish and Fisheries 14: 213-224.
    """
    check_choice("shape", shape, SHAPES)
    _check_positive(target=target, a=a, b=b)
    if shape == "lorenzen" and b is None:
        raise InputError("Lorenzen's shape needs b.", "Give the length-weight exponent as b.")
    curve = params.params if isinstance(params, GrowthFit) else params

    def unscaled(age: Array) -> Array:
        at = age + offset
        length = params.predict(at) if isinstance(params, GrowthFit) else mean_length(params, at)
        if not (length > 0).all():
            raise InputError(
                f"The curve gives no positive length at age {at[~(length > 0)].max():g}.",
                "Start at an older age, or fit the curve with t0 held at 0.",
                kind=Fault.NEGATIVE_LENGTH,
            )
        if shape == "lorenzen":
            constant, power = lorenzen
            weight = (a or 1) * length**b
            return constant * weight**power
        if shape == "charnov":
            return curve["k"] * (length / curve["linf"]) ** -1.5
        return 1 / length

    index = pd.Index(np.atleast_1d(ages), name="age")
    m = pd.Series(unscaled(index.to_numpy(float)), index, name="m")
    has_own_level = shape == "charnov" or (shape == "lorenzen" and a is not None)
    if target is None and over is None and has_own_level:
        return m
    if target is None or over is None or np.shape(over) != (2,) or not 0 <= over[0] <= over[1]:
        raise InputError(
            "Scaling needs a target M, and the first and last of the ages that it applies to.",
            "Give both, as in target=0.2, over=(4, 30).",
            kind=Fault.NO_TARGET,
        )
    first, last = over
    check_size("age classes", last, "Give ages in years.")
    return m * target / unscaled(np.arange(first, last + 1)).mean()


def _check_positive(**values: float | None) -> None:
    for name, value in values.items():
        if value is not None and not 0 < value < np.inf:
            raise InputError(f"{name} is {value:g}.", "Use a positive number.")
