"""Whether a study's growth curve is known well enough, and passes through its fish."""

import numpy as np
import pandas as pd

from agebook.checks.curves import LENGTH_MATTERS, LENGTH_MOVES, describe_difference
from agebook.checks.extrapolation import check_old_end, check_young_end
from agebook.study import by_group
from agebook.study.growth_model import Choice, Model
from support.checks import Check, Threshold
from support.display import number
from support.errors import about, warn
from support.growth import diagnostics
from support.growth.compare import GroupFits
from support.growth.diagnostics import ENOUGH, gap
from support.growth.likelihood import VARIANCES
from support.growth.result import GrowthFit
from support.size_limits import has_limit


def check_curve(model: Model, fit: GrowthFit, rivals: dict[str, GrowthFit], choice: Choice) -> None:
    """The checks that the pooled curve and each large group's curve share."""
    check_distribution(model, fit, rivals, choice)
    check_precision(model, fit)
    check_misfit(model, fit)
    check_young_end(model, fit)
    check_old_end(model, fit)


class ImplausibleRate(Check):
    """Is k so large or so small that the ages must be in another unit than the one stated?"""

    kind = "implausible_growth"
    judges = ("growth",)
    worst = "do_not_use"
    remedy = "Check that the age column holds ages, and that age_unit is its unit."
    fast = Threshold(
        5,
        "k per year. Such a fish is 99% grown within a year, which only the shortest-lived are. "
        "It is a judgement, and guards against years that were read as months.",
    )
    too_fast = Threshold(
        25,
        "k per year. Such a fish is 99% grown in ten weeks. A stock with a k of 0.07 or more "
        "passes this if its years are read as days.",
    )
    slow = Threshold(
        0.01,
        "k per year. Such a fish takes 70 years to reach half of L∞. "
        "It is a judgement, and guards against days that were read as years.",
    )


def check_rate(fits: list[GrowthFit], age_unit: str | None) -> None:
    """Judge the first of the curves that the data determine. A stated unit is no excuse."""
    rates = [fit.params["k"] for fit in fits if not fit.doubtful]
    if not rates or ImplausibleRate.slow <= rates[0] <= ImplausibleRate.fast:
        return
    k = rates[0]
    ImplausibleRate.warn(
        f"Hardly any fish grows with a k of {number(k, 3)} per year, which is a sign of a wrong "
        f"unit of age. The ages were read as {age_unit or 'years'}.",
        weight="do_not_use" if k > ImplausibleRate.too_fast else "caution",
    )


class HiddenAges(Check):
    """Under size limits, would another distribution of length at age give another curve?"""

    kind = "hidden_ages"
    judges = ("growth",)
    remedy = "Add young fish that were caught with no limit."
    mostly_hidden = diagnostics.MOSTLY_HIDDEN
    where_hidden = LENGTH_MOVES
    where_seen = LENGTH_MATTERS
    aic_within = Threshold(
        10,
        "The AIC of a rival distribution above the best. Further off, the data rule it out, "
        "unless the limits hide most of an age, whose lower tail AIC cannot see.",
    )


def check_distribution(
    model: Model, fit: GrowthFit, rivals: dict[str, GrowthFit], choice: Choice
) -> None:
    if not rivals or not model.limited:
        return
    best = min(rivals, key=lambda name: rivals[name].aic)
    blind = diagnostics.blind_ages(fit, model.used)
    if len(blind):
        ages, tolerance, safer = blind["age"], HiddenAges.where_hidden, "lognormal"
        others = list(rivals.values())
    else:
        ages, tolerance, safer = model.ages, HiddenAges.where_seen, best
        others = [f for f in rivals.values() if f.aic < rivals[best].aic + HiddenAges.aic_within]
    furthest = max(others, key=lambda other: abs(gap(fit, other, ages)[0]))
    share, age = gap(fit, furthest, ages)
    if abs(share) <= tolerance:
        return
    own_mean, other_mean = (number(max(float(f.predict(age)), 0), 3) for f in (fit, furthest))
    hidden = diagnostics.hidden(fit, model.used, [age])[0]
    notice = HiddenAges.notice(
        f"The size limits hide {min(hidden, 0.99):.0%} of the fish at age {age:.3g}, "
        "so their mean length rests on the distribution assumed: "
        f"{own_mean} as fitted, and {other_mean} with {VARIANCES[furthest.variance].label}.",
        effect=abs(share),
        facts={"share": share, "age": age},
    )
    if choice == "stated" and fit.variance != safer and safer in rivals:
        notice = notice.but(remedy="A safer choice is", settings={"growth.variance": safer})
    warn(notice)


class ImpreciseCurve(Check):
    """Are the 95% limits of mean length wide at a well-sampled age?"""

    kind = "imprecise"
    judges = ("growth",)
    remedy = "Age more fish of about that age, from more trips."
    widest = LENGTH_MATTERS


def check_precision(model: Model, fit: GrowthFit) -> None:
    band = fit.bands(model.ages)
    reach = (band["upper"] / band["mean"] - 1).abs()
    if reach.max() > ImpreciseCurve.widest:
        ImpreciseCurve.warn(
            f"Mean length at age {reach.idxmax():.3g} is known only to within {reach.max():.0%}.",
            effect=reach.max(),
        )


class CurveMisfit(Check):
    """Does the curve miss the mean length of the fish at an age that has 25 or more?"""

    kind = "lack_of_fit"
    judges = ("growth",)
    remedy = "Look at the residuals and the other curves, or use the empirical length-at-age there."
    widest = LENGTH_MATTERS
    standard_errors = Threshold(
        3, "The miss in standard errors. Many ages are tried, so two would often be chance."
    )


def check_misfit(model: Model, fit: GrowthFit) -> None:
    if "stratified" in model.options:  # its residuals are not meant to average zero
        return
    parts = [model.used]
    unlimited = model.used[~has_limit(model.used)]
    if ENOUGH <= len(unlimited) < len(model.used):  # they are few, but show the whole spread
        parts.append(unlimited)
    table = pd.concat(diagnostics.misfit(fit, part, part["_weight"]) for part in parts)
    tolerance = np.maximum(CurveMisfit.widest, CurveMisfit.standard_errors * table["se"])
    missed = table[(table["n"] >= ENOUGH) & (table["share"].abs() > tolerance)]
    if len(missed):
        worst = missed.iloc[missed["share"].abs().argmax()]
        CurveMisfit.warn(
            "The curve misses the fish: "
            f"they are {describe_difference(worst['share'], worst['age'])} than it predicts.",
            effect=abs(worst["share"]),
            facts={"share": worst["share"]},
        )


class LooseGroup(Check):
    """Does a group that is to have its own curve fail to determine one?"""

    kind = "loose_group"
    judges = ("growth",)
    remedy = "Add fish, or hold a parameter with growth.fixed."
    large = by_group.LARGE


def check_groups(model: Model, groups: GroupFits, choice: Choice) -> None:
    """Each group's curve is checked as the pooled one is, unless the group is small."""
    by = groups.by
    sizes = model.used[by].value_counts()
    for label, n in sizes.items():
        is_large = by_group.sets_verdict(label, n, sizes.sum())
        fit = groups.fits.get(label)
        if fit is None or fit.doubtful:
            LooseGroup.warn(
                f"The {n:,} fish of {by} {label} do not determine a curve.",
                weight="caution" if is_large else "note",
            )
        elif is_large:
            own = model.but(model.used[model.used[by].isin([label])])
            with about(f"{by} {label}"):
                check_curve(own, fit, own.rivals(fit._sample) if own.limited else {}, choice)


class DesignsDisagree(Check):
    """Do reweighting and the likelihood for length-stratified otoliths give different curves?"""

    kind = "designs_disagree"
    judges = ("growth",)
    remedy = "Look at the residuals, and prefer the reweighted curve, which assumes less."
    widest = LENGTH_MATTERS


def check_designs(model: Model, reweighted: GrowthFit, stratified: GrowthFit) -> None:
    share, age = gap(reweighted, stratified, model.ages)
    if abs(share) > DesignsDisagree.widest:
        DesignsDisagree.warn(
            "The likelihood for length-stratified otoliths makes fish "
            f"{describe_difference(share, age)} than reweighting does. "
            "The two agree when the model is right, so the curve or the distribution fits badly.",
            effect=abs(share),
        )
