"""Checks on a study's conversions between types of length."""

from support.checks import Check, Threshold
from support.conversions import ConversionFit


class OddLengthRatio(Check):
    """Do two lengths of the same fish differ so much that they must be in different units?"""

    kind = "odd_ratio"
    judges = ("length_types",)
    remedy = "Check the column, and give both lengths in one unit."
    widest_ratio = Threshold(
        2,
        "The mean of the longer type of length over that of the shorter. Standard, fork and total "
        "lengths differ by far less, and the closest units, inches and centimetres, by 2.54.",
    )


def check_ratio(fit: ConversionFit) -> None:
    ratio = fit.data["y"].mean() / fit.data["x"].mean()
    if not 1 / OddLengthRatio.widest_ratio < ratio < OddLengthRatio.widest_ratio:
        OddLengthRatio.warn(
            f"The study's lengths are {ratio:.3g} times these, which suggests another unit."
        )


class WideConversionScatter(Check):
    """Does one length of a fish predict its other length too poorly for both to be right?"""

    kind = "wide_scatter"
    judges = ("length_types",)
    remedy = "Check the column, and look for rows that are out of step."
    widest_sd = Threshold(
        0.08,
        "The residual SD, as a share of the mean length. It is about 0.015 in lane snapper and "
        "0.03 in black sea bass, and far more if the two lengths are of different fish.",
    )


def check_scatter(fit: ConversionFit) -> None:
    scatter = fit.sd / fit.data["y"].mean()
    if scatter > WideConversionScatter.widest_sd:
        WideConversionScatter.warn(
            f"A converted length is uncertain by {scatter:.0%} of the mean, "
            "which is too much for two lengths of one fish.",
            effect=float(scatter),
        )
