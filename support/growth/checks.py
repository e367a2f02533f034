"""Judge a growth fit: whether the data determine it, and what else could move it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from support.checks import Check, Threshold
from support.columns import Array
from support.errors import Notice, listed
from support.growth.newton import Optimum, climb, slots_for
from support.growth.residuals import Outliers, find_outliers
from support.growth.result import GrowthFit
from support.kinds import Note

MATERIAL = Threshold(
    0.05,
    "The largest change in mean length at age, as a share of it. Weight goes as about the cube "
    "of length, so this much is some 15% in weight.",
)
#: Of a larger sample, a check looks at about this many fish or cells, evenly spaced.
MOST_LOOKED_AT = 5000
#: An linf of this many times the longest fish draws a note.
WELL_BEYOND = 1.25


def doubts(fit: GrowthFit) -> list[Notice]:
    """The reason not to use the fit at all, if there is one."""
    return list(check_spread(fit)) or list(check_determined(fit))


def cautions(fit: GrowthFit) -> list[Notice]:
    """The rest of what there is to know. Each is a doubt only if it could matter."""
    return [
        *check_trips(fit),
        *check_above_zero(fit),
        *note_far_linf(fit),
        *check_shrinking(fit),
        *check_birth(fit),
        *check_outliers(fit),
    ]


class ImplausibleSpread(Check):
    """Do fish of one age differ in length more than they could in any one stock?"""

    kind = "implausible_spread"
    judges = ("growth", "comparison")
    worst = "do_not_use"
    remedy = "Put every length in one unit, and keep to one species."
    widest_cv = Threshold(
        0.4,
        "The fitted SD of length over the fitted mean, each averaged over the fish. Length at age "
        "commonly has a CV of 0.05 to 0.2, and this is twice the top of that range.",
    )


def check_spread(fit: GrowthFit) -> Iterator[Notice]:
    if all(name in fit.fixed for name in fit._model.variance.powers):
        return  # the analyst chose the spread
    cells = fit._sample.cells()
    cells = cells.take(slice(None, None, 1 + len(cells.age) // MOST_LOOKED_AT))
    mean, sd = fit._model.moments(fit._theta, cells.age)
    cv = (cells.weight @ sd) / (cells.weight @ np.abs(mean))
    if cv > ImplausibleSpread.widest_cv:
        cause = "The lengths probably mix units or species"
        if np.isfinite(cells.lower).any():
            cause += ", or the size limits hide too many fish to show the spread"
        yield ImplausibleSpread.notice(
            "The fit is doubtful: fish of one age differ in length more "
            f"than in any one stock (a CV above {ImplausibleSpread.widest_cv}). {cause}.",
            facts={"cv": float(cv)},
        )


class UndeterminedCurve(Check):
    """Did the fit converge, and do the data determine each parameter of the curve?"""

    kind = "undetermined"
    judges = ("growth", "comparison")
    worst = "do_not_use"
    remedy = "Add young or old fish, hold a parameter, or fit a curve with fewer parameters."
    linf_se = Threshold(
        0.25, "The SE of L∞, as a share of it. At this value its 95% limits differ threefold."
    )
    k_se = Threshold(
        0.5, "The SE of k, as a share of it. At this value its 95% limits reach down to about zero."
    )
    t0_se = Threshold(
        0.5, "The SE of t₀, times k. An error of this size moves the curve at t₀ by 40% of L∞."
    )
    b_se = Threshold(
        2,
        "The SE of the Richards curve's shape b. This is the whole distance from the logistic "
        "curve (−1) to von Bertalanffy's (1).",
    )
    amplitude_se = Threshold(
        1,
        "The SE of the seasonal amplitude. This is the whole distance from no season (0) to a "
        "halt in growth (1).",
    )
    farthest_linf = Threshold(
        2,
        "L∞ over the greatest mean length at any age. Beyond this, no age is half grown, and "
        "the asymptote comes from the curve's formula and not from the fish.",
    )


def check_determined(fit: GrowthFit) -> Iterator[Notice]:
    linf, k = fit._theta[:2]
    runaway = _linf_runs_away(fit)
    largest_se = {
        "linf": 0 if runaway else UndeterminedCurve.linf_se * linf,
        "k": UndeterminedCurve.k_se * k,
        "t0": UndeterminedCurve.t0_se / k,
        "b": UndeterminedCurve.b_se,
        "amplitude": UndeterminedCurve.amplitude_se,
    }
    se = _errors_of_free_parameters(fit)
    # "not below" also catches an SE that could not be computed.
    loose = [name for name in largest_se if name in se and not se[name] < largest_se[name]]
    if fit.converged and not loose:
        return
    loose = loose or list(se)
    if runaway:
        cause = (
            "The curve does not level off: length may still be rising at the oldest ages, "
            "or the lengths may mix units or species"
        )
    elif "linf" in loose:
        cause = "Length may still be rising at the oldest ages, or there may be too few fish"
    else:
        cause = "There may be too few fish, ages or young fish"
    remedy, settings = _what_to_hold(fit, loose)
    yield UndeterminedCurve.notice(
        f"The fit is doubtful{'' if fit.converged else ' and did not converge'}: "
        f"the data cannot pin down {listed(loose)}. {cause}.",
        remedy,
        settings=settings,
        facts={"parameters": loose},
    )


def _linf_runs_away(fit: GrowthFit) -> bool:
    if "linf" in fit.fixed:
        return False
    return bool(fit._theta[0] > UndeterminedCurve.farthest_linf * fit._sample.cells().mean.max())


def _errors_of_free_parameters(fit: GrowthFit) -> dict[str, float]:
    """The larger of each parameter's two standard errors: the sandwich, and the ordinary one."""
    names, theta = fit._model.names, fit._theta
    covs = np.array([fit._cov, fit._plain_cov])
    se = np.sqrt(covs.diagonal(axis1=1, axis2=2).max(axis=0))
    if "t0" in names and "amplitude" in names:
        # In a winter's pause, t0 is vague and harmless. So take the SE of length at t0, by the
        # delta method, and turn it into years at the average rate of growth there, linf * k.
        by_parameter = fit._model.curve.derivatives(theta, theta[2:3]).gradient[:, 0]
        in_years = by_parameter / (theta[0] * theta[1])
        se[2] = np.sqrt(np.abs(covs[:, :5, :5] @ in_years @ in_years).max())
    return {name: error for name, error in zip(names, se, strict=True) if name not in fit.fixed}


def _what_to_hold(fit: GrowthFit, loose: list[str]) -> tuple[str, dict[str, Any]]:
    """The remedy for an undetermined fit, and the settings that carry it out."""
    names = fit._model.curve.names
    free = [name for name in names if name not in fit.fixed]
    extras = names[3:]
    if extras and all(name in free for name in extras):
        return "Fit a curve with fewer parameters:", {"curve": "von_bertalanffy"}
    starts_at_t0 = "t0" in free and "bertalanffy" in fit.curve and fit._sample.cells().age.min() > 0
    if starts_at_t0 and "linf" not in loose:
        return "Add young fish, or start the curve at age 0 with", {"fixed": fit.fixed | {"t0": 0}}
    if "linf" not in free:
        return "Add fish of more ages.", {}
    longest = float(f"{np.quantile(fit._sample.fish.mean, 0.999):.3g}")
    return (
        "Hold linf at a value from another study. "
        "Failing that, assume that it is about the length of the longest fish, with",
        {"fixed": fit.fixed | {"linf": longest}},
    )


class FewTripsForGrowth(Check):
    """Are there too few trips to say how well the curve is known?"""

    kind = "few_trips"
    judges = ("growth", "comparison")
    remedy = "Sample more trips."
    enough_trips = Threshold(
        20,
        "The number of trips. With fewer there is a note, since errors by trip then tend to be "
        "too small. The value is a judgement.",
    )
    fewest_trips = Threshold(
        5,
        "The number of trips. With fewer it is a caution however narrow the confidence band, "
        "since the usual curve and its SD have four parameters.",
    )
    material = MATERIAL


def check_trips(fit: GrowthFit) -> Iterator[Notice]:
    trips = fit._sample.trips
    if trips is None or trips >= FewTripsForGrowth.enough_trips:
        return
    text = (
        f"There are only {trips} trips. With fewer than {FewTripsForGrowth.enough_trips}, "
        "standard errors and tests by trip are unreliable."
    )
    reach, matters = None, False
    if not fit.doubtful:
        band = fit.bands(_usual_ages(fit))
        reach = float((band["upper"] / band["mean"]).max() - 1)
        text += f" As they stand, mean length at age may be out by {reach:.1%}."
        matters = reach > FewTripsForGrowth.material or trips < FewTripsForGrowth.fewest_trips
    yield FewTripsForGrowth.notice(
        text, weight="caution" if matters else "note", effect=reach, facts={"trips": trips}
    )


class NegativeLength(Check):
    """Does the curve give a length below zero at ages that were sampled?"""

    kind = "negative_length"
    judges = ("growth", "comparison")
    remedy = "Do not use the curve at those ages. Add young fish, or keep it above zero with"
    sets = "growth.variance"
    share_of_fish = Threshold(
        0.01,
        "The share of the fish at whose age the curve is below zero. Fewer draw only a note, so "
        "that a stray larva does not put the whole curve in doubt.",
    )


def check_above_zero(fit: GrowthFit) -> Iterator[Notice]:
    cells = fit._sample.cells()
    youngest = cells.age.min()
    smallest = fit.predict(youngest)
    if not smallest < 0:
        return
    share = np.average(fit.predict(cells.age) < 0, weights=cells.weight)
    remedy, settings = NegativeLength.remedy, {"variance": "lognormal"}
    if fit.fixed:
        remedy = "Do not use the curve at those ages. Add young fish, or hold other values."
        settings = {}
    yield NegativeLength.notice(
        f"The fitted length at the youngest age ({youngest:.3g}) is below zero "
        f"({smallest:.3g}). It is so for {100 * share:.2g}% of the fish.",
        remedy,
        weight="caution" if share >= NegativeLength.share_of_fish else "note",
        settings=settings,
    )


def note_far_linf(fit: GrowthFit) -> Iterator[Notice]:
    """Note an linf that is an extrapolation, unless it is so far out that the fit is doubtful."""
    linf, longest = fit._theta[0], fit._sample.fish.mean.max()
    if "linf" not in fit.fixed and linf > WELL_BEYOND * longest and not _linf_runs_away(fit):
        yield Notice(
            f"The fitted linf ({linf:.4g}) is well beyond the longest fish ({longest:.4g}), "
            "so it is an extrapolation.",
            "Use the curve only over the ages that were sampled.",
            kind=Note.LINF_BEYOND,
        )


class Shrinking(Check):
    """Does the seasonal curve have fish shrink for part of the year?"""

    kind = "shrinking"
    judges = ("growth", "comparison")
    remedy = "To let growth stop but not reverse, use"
    sets = "growth.fixed"
    standard_errors = Threshold(
        2,
        "How far the amplitude lies above 1, where shrinking starts, in standard errors. Less "
        "than this could be chance, and draws only a note.",
    )


def check_shrinking(fit: GrowthFit) -> Iterator[Notice]:
    if "amplitude" not in fit._model.names:
        return
    amplitude = abs(fit.params["amplitude"])
    if amplitude > 1:
        se = fit.bse["amplitude"]
        yield Shrinking.notice(
            f"The amplitude is {amplitude:.3g} (SE {se:.2g}). "
            "Above 1, fish shrink for part of the year, "
            "which may instead be a change in the fish that were caught.",
            weight="caution" if amplitude - Shrinking.standard_errors * se > 1 else "note",
            settings={"fixed": fit.fixed | {"amplitude": 1}},
        )


class BirthMisfit(Check):
    """Do the fish disagree with the length at birth that the curve was held to?"""

    kind = "birth_misfit"
    judges = ("growth", "comparison")
    remedy = "Check its unit, and that ages count from birth."
    likelihood_gain = Threshold(
        5.4,
        "The gain in log-likelihood from setting the length at birth free. This is p = 0.001 in "
        "a likelihood-ratio test with one degree of freedom.",
    )
    material = MATERIAL


def check_birth(fit: GrowthFit) -> Iterator[Notice]:
    if "l0" not in fit.fixed or fit.doubtful:
        return
    slots = slots_for(fit._model, [name for name in fit.fixed if name != "l0"])
    free = climb(fit._model, [fit._scaled.cells()], fit._theta[None, :], slots)
    if not free.llf - fit.llf > BirthMisfit.likelihood_gain:
        return
    shift = _length_shift(fit, free)
    if shift > BirthMisfit.material:
        yield BirthMisfit.notice(
            f"The fish disagree with a length at birth of {fit.fixed['l0']:g}: "
            f"holding it moves mean length at age by up to {shift:.0%}.",
            effect=shift,
            facts={"shift": shift},
        )


def check_outliers(fit: GrowthFit) -> Iterator[Notice]:
    """Refit without the `Outliers`, whose entry stands beside the code that finds them."""
    model, theta, sample = fit._model, fit._theta, fit._scaled
    outliers = find_outliers(model, theta, sample.fish)
    if not len(outliers):
        return
    text = f"Outliers: {len(outliers):,} fish, far from the curve, kept in the fit."
    shift = k_shift = 0.0
    if not fit.doubtful:
        times = np.ones(len(sample))
        times[outliers] = 0
        slots = slots_for(model, fit.fixed)
        rest = climb(model, [sample.cells(times)], theta[None, :], slots, last_step=0.01)
        shift = _length_shift(fit, rest)
        k_shift = abs(rest.theta[0, 1] / theta[1] - 1)
        text += (
            f" Leaving out such fish would move mean length at age by up to {shift:.1%}, "
            f"and k by {k_shift:.1%}."
        )
    matters = shift > Outliers.length_shift or k_shift > Outliers.k_shift
    yield Outliers.notice(
        text,
        weight="caution" if matters else "note",
        effect=None if fit.doubtful else shift,
        facts={"fish": len(outliers), "shift": shift},
    )


def _usual_ages(fit: GrowthFit) -> Array:
    """Ages that span all but about the youngest and oldest 1% of the fish."""
    some = np.sort(fit._sample.fish.age[:: 1 + fit.nobs // MOST_LOOKED_AT])
    tail = len(some) // 100
    ages = np.linspace(some[tail], some[-1 - tail], 25)
    return ages[fit.predict(ages) > 0]


def _length_shift(fit: GrowthFit, other: Optimum) -> float:
    """The most that another fit changes mean length, as a share of it."""
    ages = _usual_ages(fit)
    ratio = fit._model.curve.mean(other.theta[0], ages) / fit.predict(ages)
    return float(np.abs(ratio - 1).max(initial=0))
