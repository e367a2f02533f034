"""Checks of a study's length-weight line, and of the weights at age that are read from it."""

import numpy as np
import pandas as pd

from agebook.kinds import Note
from agebook.study import header_hints
from agebook.units import GRAMS, convert_length, convert_weight
from support.checks import Check, Threshold
from support.display import number
from support.errors import warn
from support.weight import WeightFit

#: The condition factor of a fish of ordinary shape.
_USUAL_CONDITION = 1.2


class OddWeightUnit(Check):
    """In the stated unit of weight, is Fulton's condition factor beyond that of any real fish?"""

    kind = "odd_weight_unit"
    judges = ("weight",)
    worst = "do_not_use"
    remedy = "Check length_unit. If it is right, state the file's unit of weight, such as"
    sets = "weight.unit"
    thinnest = Threshold(0.05, "The condition factor, 100 g / cm³. That of eels is about 0.1.")
    fattest = Threshold(10, "The same. That of the roundest fish is about 4.")


class DeepBodied(Check):
    """Are the fish very heavy for their length, where another unit would make them usual?"""

    kind = "doubtful_weight_unit"
    judges = ("weight",)
    remedy = "Accept this for a deep-bodied fish. Otherwise state the file's unit, such as"
    sets = "weight.unit"
    deepest = Threshold(
        2.5, "The condition factor. Few fish exceed it, but most do if pounds are taken for kg."
    )
    usual_least = Threshold(0.5, "The least condition factor that another unit may give.")
    usual_most = Threshold(2, "The greatest. Most fish lie between the two.")


def check_unit(
    fit: WeightFit, length: float, length_unit: str, unit: str | None, header: str = ""
) -> None:
    """Judge a fish of this `length`. `header` is that of the weights."""
    weight, cm = float(fit.predict(length)), convert_length(length, length_unit, "cm")
    condition = {name: 100 * convert_weight(weight, name, "g") / cm**3 for name in GRAMS}
    possible = [n for n in GRAMS if OddWeightUnit.thinnest < condition[n] < OddWeightUnit.fattest]
    likely = min(GRAMS, key=lambda name: abs(np.log(condition[name] / _USUAL_CONDITION)))
    if (named := header_hints.weight_unit_in(header)) in possible:
        likely = named
    if unit is None:
        warn(
            "The unit of weight is not stated.",
            "State it: g, kg, lb or oz. For fish of these lengths it may be",
            kind=Note.NO_WEIGHT_UNIT,
            settings={"unit": likely},
        )
        return

    found = f"In {unit}, these fish have a condition factor of {condition[unit]:.2g}"
    usual = [n for n in GRAMS if DeepBodied.usual_least <= condition[n] <= DeepBodied.usual_most]
    if unit not in possible:
        text = f"{found}, where that of real fish lies between about 0.1 and 4."
        if likely in possible:
            OddWeightUnit.warn(text, settings={"unit": likely})
        else:
            remedy = "Check length_unit, and that the column holds the weights of single fish."
            OddWeightUnit.warn(text, remedy)
    elif condition[unit] > DeepBodied.deepest and usual:
        DeepBodied.warn(
            f"{found}, which few fish reach. In {usual[0]} it would be {condition[usual[0]]:.2g}.",
            settings={"unit": usual[0]},
            effect=1 - condition[usual[0]] / condition[unit],
        )
    elif named in possible and named != unit:
        UnitInHeader.warn(
            f"The header of the weights says {named}, but the study says {unit}.",
            settings={"unit": named},
            effect=abs(convert_weight(1, named, unit) - 1),
        )


class UnitInHeader(Check):
    """Does the header of the weights name another unit than the study does?"""

    kind = "doubtful_weight_unit"
    judges = ("weight",)
    remedy = "If the header is right, state"
    sets = "weight.unit"


class OddExponent(Check):
    """Is the power of length far from the cube that holds for a fish that keeps its shape?"""

    kind = "odd_exponent"
    judges = ("weight",)
    worst = "do_not_use"
    remedy = "Check that the column holds the weights of single fish, all in one unit."
    furthest = Threshold(1, "The distance of b from 3. Most stocks are within 0.5.")


class WideScatter(Check):
    """Do fish of one length differ in weight far more than is usual?"""

    kind = "wide_scatter"
    judges = ("weight",)
    remedy = "Look for mixed units or coarse rounding."
    widest_sd = Threshold(
        0.35, "The residual SD of ln W. At this value it adds 6% to every mean weight."
    )


class MixedWeights(Check):
    """Does a minority of the weights, as in another unit, pull the mean away from the rest?"""

    kind = "mixed_weights"
    judges = ("weight",)
    remedy = (
        "Find the rows that are in another unit, or gutted, and convert them or leave them out."
    )
    moves = Threshold(
        0.05,
        "Mean weight, against that from the median and the robust SD of the residuals: "
        "half the 10% that matters.",
    )


def _check_mixture(fit: WeightFit) -> None:
    """Mean weight is exp(centre + SD² / 2). A minority hardly moves the robust ones."""
    residual = np.log(fit.data["y"]) - fit.params["ln_a"] - fit.params["b"] * np.log(fit.data["x"])
    centre = residual.median()
    robust_sd = 1.4826 * (residual - centre).abs().median()
    pull = np.expm1(fit.sd**2 / 2 - centre - robust_sd**2 / 2)
    chance = 2 * fit.sd / np.sqrt(fit.nobs)
    if abs(pull) > MixedWeights.moves + chance:
        MixedWeights.warn(
            f"Some of the weights are unlike the rest. They {'raise' if pull > 0 else 'lower'} "
            f"every mean weight by about {abs(pull):.0%}.",
            effect=abs(pull),
        )


class ImpreciseWeight(Check):
    """Are the 95% limits of mean weight wide for the small or the large measured fish?"""

    kind = "imprecise"
    judges = ("weight",)
    remedy = "Weigh more fish, over a wider range of lengths."
    widest = Threshold(
        0.1,
        "Half the width of the limits, as a share of the weight, at the 5th or 95th percentile "
        "of length. It passes straight into biomass.",
    )


class WeightMisfit(Check):
    """Does the line miss the mean weight in a tenth of the range of lengths?"""

    kind = "lack_of_fit"
    judges = ("weight",)
    remedy = "Fit the fish that matter to the assessment, with weight.where."
    widest = Threshold(0.08, "The miss, as a share of the weight: what 2.5% in length comes to.")
    standard_errors = Threshold(
        4, "The miss in standard errors. Ten classes are tried, and fish come in trips."
    )


def check_line(fit: WeightFit, measured: pd.Series, unit: str) -> None:
    """`measured` are the lengths that the line will be used for."""
    b = fit.params["b"]
    if abs(b - 3) >= OddExponent.furthest:
        OddExponent.warn(
            f"Weight rises as length to the power {b:.2f}, where in fish it is close to 3."
        )
    elif fit.sd > WideScatter.widest_sd:
        inflation = np.expm1(fit.sd**2 / 2)
        WideScatter.warn(
            "Fish of one length differ in weight far more "
            f"than is usual (SD of ln W {fit.sd:.2f}), "
            f"and that raises every mean weight by {inflation:.0%}.",
            effect=inflation,
        )
    else:
        _check_mixture(fit)
    _check_precision(fit, measured)
    _check_misfit(fit, unit)


def _check_precision(fit: WeightFit, measured: pd.Series) -> None:
    cov = fit.cov_params().to_numpy()
    ends = [np.array([1, np.log(length)]) for length in measured.quantile([0.05, 0.95])]
    reach = 1.96 * np.sqrt(max(terms @ cov @ terms for terms in ends))
    if reach > ImpreciseWeight.widest:
        ImpreciseWeight.warn(
            "At the small or the large end of the measured fish, "
            f"mean weight is known only to within {reach:.0%}.",
            effect=reach,
        )


def _check_misfit(fit: WeightFit, unit: str) -> None:
    length, weight = fit.data["x"].to_numpy(), fit.data["y"].to_numpy()
    tenth = np.searchsorted(np.quantile(length, np.arange(1, 10) / 10), length)
    ratios = pd.Series(weight / fit.predict(length)).groupby(tenth)
    miss = ratios.mean() - 1
    miss = miss[miss.abs() > WeightMisfit.standard_errors * ratios.sem()]
    if miss.abs().max() > WeightMisfit.widest:
        worst = miss.abs().idxmax()
        WeightMisfit.warn(
            f"Fish of about {number(np.median(length[tenth == worst]), 3)} {unit} weigh "
            f"{abs(miss[worst]):.0%} {'more' if miss[worst] > 0 else 'less'} than the line gives.",
            effect=abs(miss[worst]),
        )


class WeightExtrapolated(Check):
    """Are many of the aged fish longer or shorter than any that was weighed?"""

    kind = "extrapolated"
    judges = ("weight_at_age",)
    remedy = "Weigh fish of all sizes."
    share = Threshold(0.1, "Their share of the aged fish. Fewer are the tails of an age or two.")


def check_weighed_range(fit: WeightFit, aged: pd.Series, unit: str) -> None:
    """`aged` are the lengths of the aged fish."""
    shortest, longest = fit.span
    beyond = 1 - aged.between(shortest, longest).mean()
    if beyond > WeightExtrapolated.share:
        WeightExtrapolated.warn(
            f"The line is extrapolated for {beyond:.0%} of the aged fish, "
            f"since the weighed ones are only {shortest:g} to {longest:g} {unit} long."
        )
